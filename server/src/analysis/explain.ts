import type { Raised } from "../values/errors";
import type { ExplainedStatement, Explanation, Position, Run, TimeZoneNote } from "./answers";
import type { Located } from "./locate";
import type { ExplainOptions } from "./options";
import { dryRun } from "./run/dry-run";
import { LiveRun } from "./run/live-run";
import { type Previewed, withPreview } from "./run/preview";
import type { Sent, Trace } from "./run/trace";
import { cellMarks } from "./time-zones/marks";
import { timeZoneNotes } from "./time-zones/notes";
import type { OpenFile } from "./workspace/open-project";
import type { Workspace } from "./workspace/workspace";

function explainedStatement({ statement, connection, parameters, executed }: Sent, limit: number): ExplainedStatement {
  const { sql, kind, columns } = statement;
  const compiled = { sql, parameters, columns: columns?.map(({ name }) => name) };
  if (!executed) return compiled;
  if (kind === "update" || kind === "delete") return { ...compiled, changed: executed.changed };
  if (kind === "insert") return { ...compiled, inserted: executed.changed };
  if (executed.columns.length === 0) return { ...compiled, changed: executed.changed };
  const rows = executed.rows.slice(0, limit);
  const marks = cellMarks(rows, columns, connection);
  return { ...compiled, columns: compiled.columns ?? executed.columns, rows, rowCount: executed.rowCount, marks };
}

function zoneNotes({ sent }: Trace): TimeZoneNote[] {
  const notes = sent.flatMap(({ statement, connection }) => timeZoneNotes(statement, connection));
  return [...new Map(notes.map((note) => [note.message, note])).values()];
}

/** Whether the error may be the fault of values or rows that we made up. */
function isOurOwnDoing(live: Trace, dry: Trace, run: Run): boolean {
  if (!live.error || live.error.type === dry.error?.type) return false;
  const usedSamples = live.sent.some(({ parameters }) => parameters.some(({ sample }) => sample));
  return usedSamples || (run.kind === "sample" && live.errorDependsOnRows);
}

async function explainQuery(
  workspace: Workspace,
  file: OpenFile,
  located: Located,
  options: ExplainOptions,
): Promise<Explanation> {
  const region = file.source.region(located.span);
  const { django } = file.project;
  if (located.kind === "unknown") {
    return { status: "unknown", region, reason: located.reason, problems: django.problems };
  }
  const { operations } = located;
  const dry = dryRun(operations, file.connect);
  const [first] = operations;
  const needsDatabase = first && (dry.sent.length > 0 || operations.some(({ needs }) => needs?.length));
  const { run, result: live, problems }: Previewed<Trace> = needsDatabase
    ? await withPreview(workspace.scratch, file, first, options, (preview) =>
        new LiveRun(preview, file.connect, options.inputs).run(operations),
      )
    : { run: { kind: "notAsked" }, problems: [] };
  const trace = live ?? dry;
  if (trace.undecided !== undefined && trace.sent.length === 0) {
    return { status: "unknown", region, reason: trace.undecided, problems: django.problems };
  }

  const doubted: Raised | undefined = live && isOurOwnDoing(live, dry, run) ? live.error : undefined;
  const error = doubted ? undefined : (trace.error ?? (located.kind === "raised" ? located.error : undefined));
  const rest = trace.undecided === undefined ? [] : [`Nothing more is sent. What follows can't be told: ${trace.undecided}.`];
  const compiled = {
    region,
    source: file.source.slice(located.span),
    vendor: trace.sent[0]?.connection.vendor ?? options.vendor ?? django.vendor(first?.database),
    statements: trace.sent.map((sent) => explainedStatement(sent, options.limit)),
    run,
    assumptions: [...new Set([...located.assumptions, ...trace.assumptions, ...rest])],
    timeZones: zoneNotes(trace),
    problems: [
      ...(doubted ? [`With these made-up values it raises ${doubted.type}: ${doubted.message}`] : []),
      ...django.problems,
      ...problems,
    ],
  };
  return error
    ? { status: "error", error: { type: error.type, message: error.message }, ...compiled }
    : { status: "ok", ...compiled };
}

/** The SQL, rows and time zones of the query at a position. Undefined where there is no query. */
export async function explain(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
): Promise<Explanation | undefined> {
  const file = await workspace.open(position.file, options);
  const located = file?.queryAt(position);
  return file && located && explainQuery(workspace, file, located, options);
}
