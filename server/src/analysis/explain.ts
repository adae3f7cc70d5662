import type { Operation } from "../orm/operation";
import {
  type Expression,
  expressionsOf,
  MAX_FILE_LENGTH,
  outermostAt,
  partsOf,
  sharesScope,
  statementsIn,
} from "../python";
import { assuming } from "../values/assumptions";
import type { ExplainedFinding, ExplainedStatement, Explanation, Position, Unexplained } from "./answers";
import { ChangeWatcher } from "./details/changes";
import { explainedJoins } from "./details/joins";
import { originsOf } from "./details/origins";
import { type Live, runQuery } from "./follow/to-query";
import { aloneNotes } from "./follow/top-level";
import type { Located } from "./locate";
import type { ExplainOptions } from "./options";
import { withPlan } from "./plans/with-plan";
import type { Planned } from "./report/plan-types";
import { relevantAssumptions, relevantProblems, unmetConditions, withoutIdleDriver } from "./relevance";
import { type CheckedQuery, findIn, notesOf, proofOf } from "./rules";
import { dryRun } from "./run/dry-run";
import type { LiveDatabase } from "./run/live-database";
import type { Previewed } from "./run/preview";
import type { Sent, Trace } from "./run/trace";
import { mayComeFromSamples, explainedStatement, zoneNotes, statedAssumptions } from "./statements";
import type { OpenFile } from "./workspace/open-project";
import { isScratchpadModule } from "./workspace/scratchpad";
import type { Workspace } from "./workspace/workspace";

function silenceOf(operations: readonly Operation[]): string {
  const reason = operations.find(({ answeredFromMemory }) => answeredFromMemory)?.answeredFromMemory;
  return reason ?? "Django answers this without sending any SQL.";
}

/** Whether a database can add anything. What can't be told without rows may depend on those that its function fetches. */
function needsDatabase(file: OpenFile, located: Located, dry: Trace): boolean {
  if (dry.sent.length > 0 || dry.operations.some(({ needs }) => needs?.length)) return true;
  const { owner } = outermostAt(file.locator.source, located.node.start);
  const block = owner?.definition.body ?? (isScratchpadModule(file.source.file) ? file.locator.source.body : []);
  const earlier = [...statementsIn(block, sharesScope)].filter(({ start }) => start < located.statement.start);
  const isSettled =
    located.kind === "raised" && located.assumptions.length === 0 && located.error.misspelling !== undefined;
  const mayFetch = (node: Expression): boolean =>
    file.locator.isQuery(node) ||
    (node.kind === "call" && /\.execute$/.test(file.locator.source.text.slice(node.callee.start, node.callee.end)));
  return !isSettled && earlier.flatMap(expressionsOf).some(mayFetch);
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
): Promise<Explanation & Planned> {
  const region = file.source.region(located.span);
  const { django } = file.project;
  const unknown = (reason: string): Explanation => ({
    status: "unknown",
    region,
    reason,
    problems: relevantProblems(django, [reason]),
  });
  const operations = located.kind === "unknown" ? [] : located.operations;
  const dry = dryRun(operations, file.connect);
  const watch = (database: LiveDatabase): ChangeWatcher => new ChangeWatcher(database, django.schema, options.limit);
  const {
    run,
    result: live,
    problems,
  }: Previewed<Live<ChangeWatcher>> = needsDatabase(file, located, dry)
    ? await runQuery(workspace, file, located, options, options.inFull ? watch : undefined, dry)
    : { run: { kind: "notAsked" }, problems: [] };
  const isFollowed = live?.isFollowed === true;
  if (located.kind === "unknown" && !isFollowed) return unknown(located.reason);
  const trace = live?.trace ?? dry;
  if (trace.undecided !== undefined && trace.sent.length === 0) return unknown(trace.undecided);
  const stated = located.kind === "raised" ? located.error : undefined;
  const isCertain = trace.error?.type === (dry.error ?? stated)?.type;
  const doubted = live && !isCertain && mayComeFromSamples(trace, run, live.earlier.sent) ? trace.error : undefined;
  const error = doubted ? undefined : (trace.error ?? (isFollowed ? undefined : stated));
  const alone = located.kind === "unknown" || isFollowed ? [] : located.assumptions;
  const rest = trace.undecided === undefined ? [] : [assuming("nothingMoreSent", trace.undecided)];
  const details = (sent: Sent): Partial<ExplainedStatement> =>
    options.inFull
      ? {
          origins: workspace.guarded(() => originsOf(sent, file), []),
          joins: explainedJoins(sent, file),
          change: live?.watcher?.changes.get(sent),
        }
      : {};
  const checked = located.kind === "unknown" ? undefined : { file, located, trace: dry };
  const assumptions = [...alone, ...(live?.assumptions ?? []), ...trace.assumptions, ...rest];
  const relevant = relevantAssumptions(assumptions, file, located, dry, live);
  const listed = statedAssumptions(withoutIdleDriver(relevant, live ? [live.earlier, trace] : [trace]), file);
  const compiled = {
    region,
    source: file.source.slice(located.span),
    isBroken: partsOf(located.node).some((node) => node.kind === "unreadable" && node.reason.includes("syntax error")),
    vendor: trace.sent[0]?.connection.vendor ?? options.vendor ?? django.vendor(operations[0]?.database),
    statements: trace.sent.map((sent) => ({ ...explainedStatement(sent, options.limit), ...details(sent) })),
    probes: [...(live?.earlier.probes ?? []).map((probe) => ({ ...probe, position: undefined })), ...trace.probes],
    silence: trace.sent.length === 0 && !error ? silenceOf(trace.operations) : undefined,
    run,
    ...listed,
    inputs: [...trace.inputs.values()],

    timeZones: zoneNotes(trace),
    notes: [
      ...(live?.notes ?? []),
      ...(options.inFull ? [] : unmetConditions(options.flipped ?? [], located, assumptions)),
      ...(live ? aloneNotes(file, located) : []),
      ...(checked ? workspace.guarded(() => notesOf(checked), []) : []),
    ],
    findings: checked ? await findingsOf(workspace, checked, options, live !== undefined) : [],
    problems: [
      ...(doubted ? [`With these made-up values it raises ${doubted.type}: ${doubted.message}`] : []),
      ...relevantProblems(django, listed.assumptions),
      ...problems,
    ],
  };
  const answer: Explanation = error
    ? { status: "error", error: { type: error.type, message: error.message }, ...compiled }
    : { status: "ok", ...compiled };
  return withPlan(answer, trace.sent, workspace, file, options);
}

/** The SQL, rows and time zones of the query at a position. Undefined where there is no query. Never rejects. */
export async function explain(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
): Promise<(Explanation & Planned) | undefined> {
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

export function unexplained({ file, line, column = 1 }: Position, reason: string): Unexplained {
  return { status: "unknown", region: { file, line, column, endLine: line, endColumn: column }, reason, problems: [] };
}
