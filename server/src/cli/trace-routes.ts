import type { Analysis } from "../analysis";
import type { FunctionReport, QueryOptions, Route } from "../analysis/api";
import { gridText } from "./grid";
import { type Limits, excessOf } from "./trace-limits";
import { print, printText } from "./terminal";

export interface RouteRun extends Limits {
  readonly folder: string;
  readonly user?: string;
  readonly json?: boolean;
}

function rowOf(
  { pattern }: Route,
  report: FunctionReport | undefined,
  excess: string | undefined,
): { text: string; right?: boolean }[] {
  if (report === undefined || report.status === "unknown") {
    const reason = report?.reason ?? "No URL could be made up for it.";
    return [pattern, "", "", "", reason].map((text) => ({ text }));
  }
  const { counts, response } = report;
  const remark = excess ?? (counts.gaps > 0 ? `at least: ${counts.gaps} ${counts.gaps === 1 ? "gap" : "gaps"}` : "");
  const numbers = [response?.status, counts.statements, counts.repeats].map((each) => ({
    text: String(each ?? ""),
    right: true,
  }));
  return [{ text: pattern }, ...numbers, { text: remark }];
}

/** Traces a request for each route, and prints a table, or a line of JSON for each. Gives the exit code. */
export async function traceRoutes(analysis: Analysis, run: RouteRun, options: QueryOptions): Promise<number> {
  const { folder, user } = run;
  const { routes, problem } = await analysis.routes(folder, options);
  if (routes.length === 0) throw new Error(problem ?? "The project has no route that answers GET.");
  const rows: ReturnType<typeof rowOf>[] = [];
  let exitCode = 0;
  for (const [index, route] of routes.entries()) {
    const { url, template, pattern, name, view } = route;
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[KTracing route ${index + 1} of ${routes.length}`);
    const target = url === undefined ? undefined : { folder, url, template, user };
    const answer = target && (await analysis.requestAnswer(target, options));
    const excess = answer && excessOf(answer.report, run);
    // A gate that could not count must not pass.
    if (excess !== undefined || answer?.report.status === "unknown") exitCode = 1;
    rows.push(rowOf(route, answer?.report, excess));
    if (!run.json) continue;
    const trace = answer
      ? (JSON.parse(answer.json) as object)
      : { status: "unknown", reason: "No URL could be made up for it." };
    await print(JSON.stringify({ route: { pattern, name, view }, ...trace }));
  }
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  if (!run.json) await printText(gridText(["Route", "Status", "Queries", "Repeated", "Remark"], rows));
  return exitCode;
}
