import type { ExplainOptions } from "../options";
import { traceJson } from "../report/json";
import { traceReportOf } from "../report/trace";
import type { TraceReport } from "../report/types";
import type { Unexplained } from "../answers";
import type { Workspace } from "../workspace/workspace";
import type { RequestTarget } from "./api";
import { traceRequest } from "./trace-request";

export async function requestReport(
  workspace: Workspace,
  target: RequestTarget,
  options: ExplainOptions,
  width?: number,
): Promise<TraceReport | Unexplained> {
  const trace = await traceRequest(workspace, target, options);
  return trace.status === "unknown" ? trace : traceReportOf(trace, width);
}

export async function requestJson(
  workspace: Workspace,
  target: RequestTarget,
  options: ExplainOptions,
): Promise<{ readonly isUnknown: boolean; readonly json: string }> {
  const trace = await traceRequest(workspace, target, options);
  return { isUnknown: trace.status === "unknown", json: traceJson(trace) };
}
