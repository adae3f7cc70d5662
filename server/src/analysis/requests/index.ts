import type { ExplainOptions } from "../options";
import { traceJson } from "../report/json";
import { traceReportOf } from "../report/trace";
import type { TraceReport } from "../report/types";
import type { Unexplained } from "../answers";
import type { Workspace } from "../workspace/workspace";
import type { RequestTarget } from "./api";
import { traceRequest } from "./trace-request";

export { listRoutes } from "./routes";

export async function requestReport(
  workspace: Workspace,
  target: RequestTarget,
  options: ExplainOptions,
  width?: number,
): Promise<TraceReport | Unexplained> {
  const trace = await traceRequest(workspace, target, options);
  return trace.status === "unknown" ? trace : traceReportOf(trace, width);
}

export async function requestAnswer(
  workspace: Workspace,
  target: RequestTarget,
  options: ExplainOptions,
): Promise<{ readonly report: TraceReport | Unexplained; readonly json: string }> {
  const trace = await traceRequest(workspace, target, options);
  return { report: trace.status === "unknown" ? trace : traceReportOf(trace), json: traceJson(trace) };
}
