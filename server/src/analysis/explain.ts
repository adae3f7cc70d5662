import type { Operation } from "../orm/operation";
import { MAX_FILE_LENGTH, partsOf } from "../python";
import type { Change, ExplainedFinding, ExplainedStatement, Explanation, Position, Run, TimeZoneNote } from "./answers";
import { ChangeWatcher } from "./details/changes";
import { explainedJoins } from "./details/joins";
import { originsOf } from "./details/origins";
import { explainedRows } from "./details/rows";
import type { Located } from "./locate";
import type { ExplainOptions } from "./options";
import { type CheckedQuery, findIn, notesOf, proofOf } from "./rules";
import { dryRun } from "./run/dry-run";
import { LiveRun } from "./run/live-run";
import { type Previewed, withPreview } from "./run/preview";
import type { Sent, Trace } from "./run/trace";
import { timeZoneNotes } from "./time-zones/notes";
import type { OpenFile } from "./workspace/open-project";
import type { Workspace } from "./workspace/workspace";

interface Live {
  readonly trace: Trace;
  readonly changes?: ReadonlyMap<Sent, Change>;
}

function explainedStatement({ statement, connection, parameters, executed }: Sent, limit: number): ExplainedStatement {
  const { sql, kind, columns, named } = statement;
  const compiled = { sql, parameters, named, columns: columns?.map(({ name }) => name) };
  if (!executed) return compiled;
  if (kind === "insert") return { ...compiled, inserted: executed.changed };
  if (kind === "update" || kind === "delete" || executed.columns.length === 0) {
    return { ...compiled, changed: executed.changed };
  }
  return { ...compiled, ...explainedRows(executed, columns, connection, limit), rowCount: executed.rowCount };
}

function silenceOf(operations: readonly Operation[]): string {
  const reason = operations.find(({ answeredFromMemory }) => answeredFromMemory)?.answeredFromMemory;
  return reason ?? "Django answers this without sending any SQL.";
}

function zoneNotes({ sent }: Trace): TimeZoneNote[] {
  const notes = sent.flatMap(({ statement, connection }) => timeZoneNotes(statement, connection));
  return [...new Map(notes.map((note) => [note.message, note])).values()];
}

/** Whether the error may be the fault of values or rows that we made up. */
function isOurOwnDoing(live: Trace, dry: Trace, run: Run): boolean {
  if (!live.error || live.error.type === dry.error?.type) return false;
  const usedSamples = [...live.inputs.values()].some(({ sample }) => sample);
  return usedSamples || (run.kind === "sample" && (live.errorDependsOnRows || live.error.type === "DataError"));
}

async function runLive(
  workspace: Workspace,
  file: OpenFile,
  operations: readonly Operation[],
  options: ExplainOptions,
): Promise<Previewed<Live>> {
  const [first] = operations;
  if (!first) return { run: { kind: "notAsked" }, problems: [] };
  return withPreview(workspace, file, first, options, async (preview) => {
    const run = new LiveRun(preview, file.connect, options.inputs);
    const watcher = options.inFull ? new ChangeWatcher(run, file.project.django.schema, options.limit) : undefined;
    return { trace: await run.run(operations, watcher), changes: watcher?.changes };
  });
}

async function findingsOf(
  workspace: Workspace,
  checked: CheckedQuery,
  options: ExplainOptions,
  didRun: boolean,
): Promise<ExplainedFinding[]> {
  const findings: ExplainedFinding[] = [];
  for (const found of options.findings ? findIn(workspace, checked.file, [checked], options) : []) {
    const proof = didRun && options.findings === "proven" ? await proofOf(workspace, found, options) : undefined;
    findings.push({ ...found.finding, proof });
  }
  return findings;
}

async function explainQuery(
  workspace: Workspace,
  file: OpenFile,
  located: Located,
  options: ExplainOptions,
): Promise<Explanation> {
  const region = file.source.region(located.span);
  const { django } = file.project;
  const unknown = (reason: string): Explanation => ({ status: "unknown", region, reason, problems: django.problems });
  if (located.kind === "unknown") return unknown(located.reason);
  const { operations, branches } = located;
  const dry = dryRun(operations, file.connect);
  const needsDatabase = dry.sent.length > 0 || operations.some(({ needs }) => needs?.length);
  const { run, result: live, problems } = await runLive(workspace, file, needsDatabase ? operations : [], options);
  const trace = live?.trace ?? dry;
  if (trace.undecided !== undefined && trace.sent.length === 0) return unknown(trace.undecided);

  const doubted = live && isOurOwnDoing(trace, dry, run) ? trace.error : undefined;
  const error = doubted ? undefined : (trace.error ?? (located.kind === "raised" ? located.error : undefined));
  const rest =
    trace.undecided === undefined ? [] : [`nothing more is sent (what follows can't be told: ${trace.undecided})`];
  const details = (sent: Sent): Partial<ExplainedStatement> =>
    options.inFull
      ? {
          origins: workspace.guarded(() => originsOf(sent, file), []),
          joins: explainedJoins(sent, file),
          change: live?.changes?.get(sent),
        }
      : {};
  const checked = { file, located, trace: dry };
  const compiled = {
    region,
    source: file.source.slice(located.span),
    isBroken: partsOf(located.node).some((node) => node.kind === "unreadable" && node.reason.includes("syntax error")),
    vendor: trace.sent[0]?.connection.vendor ?? options.vendor ?? django.vendor(operations[0]?.database),
    statements: trace.sent.map((sent) => ({ ...explainedStatement(sent, options.limit), ...details(sent) })),
    probes: trace.probes,
    silence: trace.sent.length === 0 && !error ? silenceOf(operations) : undefined,
    run,
    assumptions: [...new Set([...located.assumptions, ...trace.assumptions, ...rest])],
    inputs: [...trace.inputs.values()],
    branches,
    timeZones: zoneNotes(trace),
    notes: workspace.guarded(() => notesOf(checked), []),
    findings: await findingsOf(workspace, checked, options, live !== undefined),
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

/** The SQL, rows and time zones of the query at a position. Undefined where there is no query. Never rejects. */
export async function explain(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
): Promise<Explanation | undefined> {
  try {
    const file = await workspace.open(position.file, options);
    if (file && file.locator.source.text.length > MAX_FILE_LENGTH) {
      return unexplained(position, `the file is longer than ${MAX_FILE_LENGTH} characters, so it is not read`);
    }
    const located = file?.queryAt(position);
    return file && located && (await explainQuery(workspace, file, located, options));
  } catch (error) {
    return unexplained(position, workspace.fault(error));
  }
}

export function unexplained({ file, line, column = 1 }: Position, reason: string): Explanation {
  return { status: "unknown", region: { file, line, column, endLine: line, endColumn: column }, reason, problems: [] };
}
