import type { Connection } from "../../orm/connection";
import type { Query } from "../../orm/query/query";
import { fetchOf } from "../../orm/statements/select";
import { Raised, Undecidable } from "../../values/errors";
import type { HistoryEntry, Operation } from "../../orm/operation";
import type { ExplainOptions } from "../options";
import type { Step, StepsReport } from "../report/types";
import { scratchConnection } from "../run/stand-in";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { callsOf } from "./history";
import { runQuery } from "../follow/to-query";
import type { Located } from "../locate";
import type { LiveDatabase, Watcher } from "../run/live-database";
import type { Sent, Trace } from "../run/trace";

type Count = Pick<Step, "rows" | "reason">;

/** Fetches rather than counts, since `count()` leaves out an ordering, and with it the rows that its joins add. */
function rowsOf(query: Query, connection: Connection, database: LiveDatabase): Count {
  try {
    const { statement } = fetchOf({ ...query, lock: undefined }, connection);
    const executed = statement && database.aside({ ...statement, rowsRead: undefined });
    return executed instanceof Error ? { reason: executed.message } : { rows: executed?.rowCount ?? 0 };
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return { reason: error.message };
    throw error;
  }
}

function sourceText({ method, span, query }: HistoryEntry, file: OpenFile): string {
  if (span)
    return file
      .sourceOf(span)
      .slice(span)
      .replaceAll(/\s*\n\s*/g, " ");
  return method === "all" ? query.model.name : `.${method}(…)`;
}

const hasChain = ({ history }: Operation): boolean => Boolean(history?.length);

/** Counts the rows after each call of the first chain: once the sample rows are shaped for all of it, and before any write. */
class Counter implements Watcher {
  operation: Operation | undefined;
  counts: Count[] = [];

  constructor(
    private readonly file: OpenFile,
    private readonly database: LiveDatabase,
  ) {}

  before({ operation }: Pick<Sent, "operation">): void {
    if (this.operation || !hasChain(operation)) return;
    this.operation = operation;
    // A chain may join a common table before the call that attaches it.
    const ctes = operation.query?.ctes ?? [];
    const connection = scratchConnection(this.file.connect(operation, () => undefined));
    this.counts = (operation.history ?? []).map(({ query }) => rowsOf({ ...query, ctes }, connection, this.database));
  }

  finish({ operations }: Trace): void {
    for (const operation of operations) this.before({ operation });
  }
}

/** The chain call by call, with the number of rows after each. */
export async function stepsOf(
  workspace: Workspace,
  file: OpenFile,
  located: Located,
  options: ExplainOptions,
): Promise<StepsReport> {
  const written = located.kind === "unknown" ? undefined : located.operations.find(hasChain);
  if (!written) return { kind: "steps", steps: [] };
  const { result } = await runQuery(workspace, file, located, options, (database) => new Counter(file, database));
  const { operation = written, counts } = result?.watcher ?? {};
  const calls = callsOf(operation, file);
  const steps = calls.map((call, index) => ({
    source: sourceText(call, file),
    region: call.span && file.sourceOf(call.span).region(call.span),
    ...counts?.[index],
  }));
  return { kind: "steps", steps };
}
