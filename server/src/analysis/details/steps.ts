import type { Connection } from "../../orm/connection";
import type { Query } from "../../orm/query/query";
import { fetchOf } from "../../orm/statements/select";
import { Raised, Undecidable } from "../../values/errors";
import type { HistoryEntry, Operation } from "../../orm/operation";
import type { ExplainOptions } from "../options";
import type { Step, StepsReport } from "../report/types";
import { LiveRun } from "../run/live-run";
import { withPreview } from "../run/preview";
import { scratchConnection } from "../run/stand-in";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { callsOf } from "./history";

type Count = Pick<Step, "rows" | "reason">;

/** Fetches rather than counts, since `count()` leaves out an ordering, and with it the rows that its joins add. */
async function rowsOf(query: Query, connection: Connection, run: LiveRun): Promise<Count> {
  try {
    const { statement } = fetchOf({ ...query, lock: undefined }, connection);
    const executed = statement && (await run.aside({ ...statement, rowsRead: undefined }));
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

/** The chain call by call, with the number of rows after each. */
export async function stepsOf(
  workspace: Workspace,
  file: OpenFile,
  operations: readonly Operation[],
  options: ExplainOptions,
): Promise<StepsReport> {
  const operation = operations.find((each) => each.history?.length);
  if (!operation) return { kind: "steps", steps: [] };
  const calls = callsOf(operation, file);
  // A chain may join a common table before the call that attaches it.
  const ctes = operation.query?.ctes ?? [];
  const connection = scratchConnection(file.connect(operation, () => undefined));
  const { result: counts } = await withPreview(workspace, file, operation, options, async (preview) => {
    const run = new LiveRun(preview, file.connect, options.inputs);
    const found: Count[] = [];
    const countAll = async (): Promise<void> => {
      for (const { query } of calls.slice(found.length)) found.push(await rowsOf({ ...query, ctes }, connection, run));
    };
    // Counting waits for the sample rows that the whole query shapes, and comes before any write.
    await run.run(operations.slice(0, operations.indexOf(operation) + 1), {
      before: async (next) => (next.operation === operation ? countAll() : undefined),
    });
    await countAll();
    return found;
  });
  const steps = calls.map((call, index) => ({
    source: sourceText(call, file),
    region: call.span && file.sourceOf(call.span).region(call.span),
    ...counts?.[index],
  }));
  return { kind: "steps", steps };
}
