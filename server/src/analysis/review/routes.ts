import { basename, dirname } from "node:path/posix";
import type { ExplainOptions } from "../options";
import { listRoutes, requestReport } from "../requests";
import type { Route } from "../requests/api";
import { sourcePath } from "../workspace/files";
import type { Workspace } from "../workspace/workspace";
import type { RouteChange, RouteCount, RoutesDiff, SqlChange } from "./types";

export interface RoutesTask {
  readonly root: string;
  readonly options: ExplainOptions;
  readonly before: Workspace;
  readonly after: Workspace;
  readonly changedFiles: readonly string[];
  readonly changes: readonly SqlChange[];
  readonly most: number;
  readonly isBrief: boolean;
  readonly progress: (done: number, total: number) => void;
}

/** Of both sites together. Steps are counted, not seconds, so that each run traces the same routes. */
const BRIEF_STEPS = 40_000_000;

const keyOf = ({ pattern }: Route): string => pattern;

/** How likely the change is to reach a route. Any route may be affected, so this only decides which go first. */
function nearness(
  { region, view }: Route,
  { root, changedFiles, changes }: RoutesTask,
  textOf: (file: string) => string,
): number {
  if (!region) return 0;
  const [file, name] = [sourcePath(region.file), view.split(".").at(-1) ?? ""];
  const code =
    new RegExp(`^(?:async def|def|class) ${name.replace(/\W/g, "")}\\b[^]*?(?=^[^\\s)#]|$(?![^]))`, "m").exec(
      textOf(file),
    )?.[0] ?? "";
  const app = dirname(file).replace(/\/(views|api)$/, "");
  const signs = [
    [8, changes.some((each) => each.file === file && each.scope.split(".")[0] === name)],
    [8, changedFiles.some((each) => !each.endsWith(".py") && code.includes(basename(each)))],
    [4, changes.some(({ scope, isTest }) => !isTest && scope !== "" && code.includes(scope.split(".").at(-1) ?? ""))],
    [2, changedFiles.includes(file)],
    [1, app !== root && changedFiles.some((each) => each.startsWith(`${app}/`))],
  ] as const;
  return signs.reduce((sum, [weight, holds]) => sum + (holds ? weight : 0), 0.5);
}

async function countOf(
  workspace: Workspace,
  route: Route,
  { root, options }: RoutesTask,
): Promise<RouteCount | undefined> {
  const report = await requestReport(
    workspace,
    { folder: root, url: route.url ?? "", template: route.template },
    options,
  );
  if (report.status === "unknown") return undefined;
  const { statements, repeats, gaps } = report.counts;
  return { statements, repeats, hasGaps: gaps > 0, status: report.response?.status };
}

/** Traces routes on both versions, with sample data, and gives those that send more statements now. */
export async function compareRoutes(task: RoutesTask): Promise<RoutesDiff> {
  const { root, options, before: old, after: now, most, progress } = task;
  const { routes, problem } = await listRoutes(now, root, options);
  if (problem !== undefined) return { changes: [], traced: 0, total: 0, problem };
  const texts = new Map<string, string>();
  const textOf = (file: string): string =>
    texts.get(file) ?? texts.set(file, now.files.read(file) ?? "").get(file) ?? "";
  // Django never gets to a second route with the same pattern.
  const reachable = routes.filter((route) => routes.find((each) => keyOf(each) === keyOf(route)) === route);
  const chosen = reachable
    .filter(({ url }) => url !== undefined)
    .map((route) => ({ route, nearness: nearness(route, task, textOf) }))
    .sort((a, b) => b.nearness - a.nearness)
    .slice(0, most);

  const earlier = await listRoutes(old, root, options);
  if (earlier.problem !== undefined)
    return { changes: [], traced: 0, total: reachable.length, problem: `Before the change: ${earlier.problem}` };
  const changes: RouteChange[] = [];
  const sites = await Promise.all(
    [old, now].map((each) => each.project(`${root}/manage.py`, { ...options, isSite: true })),
  );
  const spent = (): number => sites.reduce((sum, { django }) => sum + django.py.spent, 0);
  const limit = task.isBrief ? spent() + BRIEF_STEPS : Infinity;
  let traced = 0;
  for (const [at, { route }] of chosen.entries()) {
    if (spent() > limit) break;
    progress(at, chosen.length);
    const after = await countOf(now, route, task);
    const former = earlier.routes.find((each) => keyOf(each) === keyOf(route));
    const before = after?.statements && former ? await countOf(old, former, task) : undefined;
    if (!after || (after.statements > 0 && former && !before)) continue;
    traced++;
    const { pattern, view, region } = route;
    const place = region && { file: sourcePath(region.file), line: region.line };
    if (after.statements > (before?.statements ?? 0)) changes.push({ pattern, view, ...place, before, after });
  }
  const growth = ({ before, after }: RouteChange): number =>
    after.statements - (before?.statements ?? after.statements);
  return { changes: changes.sort((a, b) => growth(b) - growth(a)), traced, total: reachable.length };
}
