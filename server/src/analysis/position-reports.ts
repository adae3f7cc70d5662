import type { Position } from "./answers";
import { type AnswerContext, DJANGO_MENTION, type FunctionReport, type InContext } from "./api";
import { scopeAt, EnclosingScope } from "./details/enclosing-scope";
import { explain } from "./explain";
import type { ExplainOptions } from "./options";
import { holds } from "./regions";
import { reportOf } from "./report/report";
import { traceReportOf } from "./report/trace";
import type { Report } from "./report/types";
import { vendorOf } from "./status";
import { traceFunction } from "./trace-function";
import type { OpenFile } from "./workspace/open-project";
import type { Workspace } from "./workspace/workspace";

export { detailOf } from "./details/detail";

export async function queryReport(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
  width: number,
): Promise<Report | undefined> {
  const explanation = await explain(workspace, position, options);
  return explanation && reportOf(explanation, width);
}

export async function functionReport(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
  width?: number,
): Promise<FunctionReport | undefined> {
  const trace = await traceFunction(workspace, position, options);
  return !trace || trace.status === "unknown" ? trace : traceReportOf(trace, width);
}

/** An underline on something that is no query itself, such as `Count(…)`, has the report of its query, with the proof. */
async function underlinedReport(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
  width: number,
): Promise<Report | undefined> {
  const nearby = { ...position, orNearby: true };
  const around = await explain(workspace, nearby, { ...options, run: "never" });
  const isUnderlined = around?.status !== "unknown" && around?.findings.some((each) => holds(each, position));
  return isUnderlined ? queryReport(workspace, nearby, options, width) : undefined;
}

/** Other libraries have a `filter` too. */
async function isDjango(workspace: Workspace, file: string, options: ExplainOptions): Promise<boolean> {
  if (await vendorOf(workspace, file, options)) return true;
  return DJANGO_MENTION.test((await workspace.open(file, options))?.locator.source.text ?? "");
}

export async function hoverReport(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
  width: number,
): Promise<Report | undefined> {
  const report =
    (await queryReport(workspace, position, options, width)) ??
    (await underlinedReport(workspace, position, options, width));
  return report?.status === "unknown" && !(await isDjango(workspace, position.file, options)) ? undefined : report;
}

function contextOf(
  file: OpenFile,
  position: Position,
  { flipped = [], data, snapshot }: ExplainOptions,
  answer: Report | FunctionReport,
): AnswerContext {
  const met = answer.status === "unknown" ? [] : answer.branches;
  // A branch that was flipped may leave no trace in the answer, and the user needs a way back.
  const gone = flipped.filter((each) => !met.some(({ condition }) => condition === each));
  return {
    scope: scopeAt(file, position),
    conditions: new EnclosingScope(file, position.line).ordered([...met, ...gone.map((condition) => ({ condition }))]),
    snapshot: data === "snapshot" ? (snapshot ?? file.project.django.settings.database("default").file) : undefined,
  };
}

export async function queryInContext(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
  width: number,
): Promise<InContext<Report> | undefined> {
  // Opened without the flips, so that a branch that had to be gone around shows.
  const file = await workspace.open(position.file, { ...options, flipped: undefined });
  const report = await queryReport(workspace, position, { ...options, inFull: true, findings: "listed" }, width);
  if (!file || !report) return undefined;
  const enclosing = new EnclosingScope(file, position.line);
  const { line, endLine } = report.region;
  const flaw = (): string | undefined =>
    enclosing.syntaxError(endLine) ?? enclosing.refusalAbove(line) ?? enclosing.detourTo(position, options.flipped);
  const context = { ...contextOf(file, position, options, report), flaw: workspace.guarded(flaw, undefined) };
  return { ...report, context };
}

export async function functionInContext(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
  width: number,
): Promise<InContext<FunctionReport> | undefined> {
  const file = await workspace.open(position.file, options);
  const report = await functionReport(workspace, position, options, width);
  if (!file || !report) return undefined;
  const flaw = new EnclosingScope(file, position.line).syntaxError();
  return { ...report, context: { ...contextOf(file, position, options, report), flaw } };
}
