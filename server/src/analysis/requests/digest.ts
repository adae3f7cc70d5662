import type { TracedStatement, Unexplained } from "../answers";
import type { CompileOptions, ExplainOptions } from "../options";
import { reportedStatement } from "../report/report";
import { traceReportOf } from "../report/trace";
import type { Workspace } from "../workspace/workspace";
import type { RequestTarget, Route } from "./api";
import type { PageDigest, ReachQuestion } from "./digest-types";
import { RouteSearch } from "./reach";
import { listRoutes } from "./routes";
import { traceRequest } from "./trace-request";

/** The repeats of each statement from the same lines, in the order of the first of each. */
function grouped(statements: readonly TracedStatement[]): [TracedStatement, ...TracedStatement[]][] {
  const groups = new Map<string, [TracedStatement, ...TracedStatement[]]>();
  for (const statement of statements) {
    const key = JSON.stringify([statement.sql, statement.stack]);
    const group = groups.get(key);
    if (group) group.push(statement);
    else groups.set(key, [statement]);
  }
  return [...groups.values()];
}

/** A request's counts, and the lines behind each statement that isn't plumbing. */
export async function pageDigest(
  workspace: Workspace,
  target: RequestTarget,
  options: ExplainOptions,
  width: number,
): Promise<PageDigest | Unexplained> {
  const trace = await traceRequest(workspace, target, options);
  if (trace.status === "unknown") return trace;
  const { counts, response = { url: target.url }, database, data, assumptions } = traceReportOf(trace);
  const statements = grouped(trace.statements.filter(({ plumbing }) => !plumbing)).map((group) => ({
    stack: group[0].stack,
    count: group.length,
    statement: reportedStatement(group[0], trace.vendor, width),
  }));
  return { status: "ok", counts, response, database, data, assumptions, statements };
}

/** For each target, the routes that are likely to reach it. */
export async function routesReaching(
  workspace: Workspace,
  { root, targets }: ReachQuestion,
  options: CompileOptions,
): Promise<Route[][]> {
  const { routes } = await listRoutes(workspace, root, options);
  const search = new RouteSearch(workspace.files, root, routes);
  return targets.map((target) => search.reaching(target));
}
