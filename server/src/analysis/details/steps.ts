import type { Connection } from "../../orm/connection";
import type { Query } from "../../orm/query/query";
import { countSteps } from "../../orm/statements/aggregate";
import { fetchOf } from "../../orm/statements/select";
import { MOST_COUNTED } from "../../scratch/messages";
import type { Executed } from "../../scratch/types";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { HistoryEntry, Operation } from "../../orm/operation";
import type { ExplainOptions } from "../options";
import { valueText } from "../report/cells";
import type { Step, StepsReport } from "../report/types";
import { calledName } from "../rules/code/code";
import { scratchConnection } from "../run/stand-in";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { callsOf, nodesEnding, ownPart } from "./history";
import { runQuery } from "../follow/to-query";
import type { Located } from "../locate";
import type { LiveDatabase, Watcher } from "../run/live-database";
import type { Sent, Trace } from "../run/trace";

type Count = Pick<Step, "rows" | "hasMore" | "reason">;
type Counting = (query: Query, connection: Connection, database: LiveDatabase) => Count;

/** Fetches rather than counts, since `count()` leaves out an ordering, and with it the rows that its joins add. */
const fetched: Counting = (query, connection, database) => {
  const { statement } = fetchOf({ ...query, lock: undefined }, connection);
  if (!statement) return { rows: 0 };
  const executed = database.aside({ ...statement, rowsRead: undefined });
  if (executed instanceof Error) return { reason: executed.message };
  if (executed.rowCount < MOST_COUNTED) return { rows: executed.rowCount };
  const sql = `SELECT 1 FROM (${statement.sql}) counted LIMIT 1 OFFSET ${MOST_COUNTED}`;
  const next = database.aside({ ...statement, sql, columns: undefined, rowsRead: undefined });
  return next instanceof Error ? { reason: next.message } : { rows: MOST_COUNTED, hasMore: next.rowCount > 0 };
};

/** The rows as `count()` and `aggregate()` see them. */
const summedUp: Counting = (query, connection, database) => {
  const step = countSteps(query, connection).next();
  if (step.done) return { rows: 0 };
  const executed = database.aside(step.value);
  return executed instanceof Error ? { reason: executed.message } : { rows: Number(executed.rows[0]?.[0] ?? 0) };
};

function attempted(count: () => Count): Count {
  try {
    return count();
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return { reason: error.message };
    throw error;
  }
}

/** The call that sums up an operation's rows, from its dot on. */
function summingCall({ span }: Operation, file: OpenFile): Span | undefined {
  const node = span && nodesEnding(span, file).find(({ start, end }) => start === span.start && end === span.end);
  return span && /^a?(count|aggregate)$/.test(calledName(node) ?? "") ? ownPart(span, file) : undefined;
}

function totalsText({ columns, rows: [row = []] }: Executed): string {
  return row
    .map((value, at) => (columns[at] === "__count" ? "" : `${columns[at] ?? ""} = `) + valueText(value))
    .join(", ");
}

function stepAt(span: Span, file: OpenFile): Step {
  const text = file.sourceOf(span);
  return { source: text.slice(span).replaceAll(/\s*\n\s*/g, " "), region: text.region(span) };
}

function stepOf({ method, span, query }: HistoryEntry, file: OpenFile): Step {
  return span ? stepAt(span, file) : { source: method === "all" ? query.model.name : `.${method}(…)` };
}

const hasChain = ({ history }: Operation): boolean => Boolean(history?.length);

/** Counts the rows after each call of the first chain: once the sample rows are shaped for all of it, and before any write. */
class Counter implements Watcher {
  operation: Operation | undefined;
  counts: Count[] = [];
  executed: Executed | undefined;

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
    const count = summingCall(operation, this.file) ? summedUp : fetched;
    this.counts = (operation.history ?? []).map(({ query }) =>
      attempted(() => count({ ...query, ctes }, connection, this.database)),
    );
  }

  after({ operation, executed }: Sent): void {
    if (operation === this.operation) this.executed ??= executed;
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
  const { operation = written, counts, executed } = result?.watcher ?? {};
  const steps = callsOf(operation, file).map((call, index) => ({ ...stepOf(call, file), ...counts?.[index] }));
  const last = summingCall(operation, file);
  return {
    kind: "steps",
    steps: last && executed ? [...steps, { ...stepAt(last, file), result: totalsText(executed) }] : steps,
  };
}
