import path from "node:path";
import { findFixtures } from "../../scratch/fixtures/find";
import type { Route } from "../requests/api";
import type { OpenFile } from "../workspace/open-project";
import type { WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { duplicateProblems } from "./duplicate-problems";
import type { Task } from "./page-cache";
import type { PageProblem } from "./problem";
import { repeatProblems } from "./repeat-problems";
import { loneRowsOf, repeatsOf } from "./repeats";
import { SiteCode } from "./site-code";
import { type Rows, type TracedPage, tracePage } from "./traced-page";
import { type Usage, usageOf } from "./unused-problems";

/** All that one route's page shows, as plain data. */
export interface Visited {
  readonly problems: readonly PageProblem[];
  readonly usage?: Usage;
  /** The work that it took, as `RowLog.moves` counts it. */
  readonly moves: number;
  readonly isUnfinished?: boolean;
  /** Why it could not be traced. */
  readonly failure?: string;
}

export const visitName = ({ pattern, name, view, url, template }: Route): unknown => [
  pattern,
  name,
  view,
  url,
  template,
];

/** The database reads fixtures by itself, so here they are read for the record. */
function hasFixtures({ project }: OpenFile): boolean {
  const folders = project.fixtureFolders();
  const files = findFixtures(folders);
  if (project.sources.ledger) {
    for (const folder of new Set([...folders, ...files.map((file) => path.dirname(file))]))
      project.sources.list(folder);
    for (const file of files) project.sources.read(file);
  }
  return files.length > 0;
}

/** The rows that may show more of a page: a user, no NULL, a longer list, or fixtures where sample rows lead to no page. */
function betterRows(page: TracedPage): Rows | undefined {
  const hasUsers = page.site.project.django.settings.installedApps.some((app) => app.startsWith("django.contrib.auth"));
  // Not every redirect that turns a visitor away leads to a page for signing in.
  if (page.status === 302 && page.isAnonymous && hasUsers) return { data: "sample", user: "admin" };
  if (page.failsOnNull) return { data: "sample", isFilled: true };
  if (page.status === 404 || page.status === 500) return hasFixtures(page.site) ? { data: "fixtures" } : undefined;
  const several = [...loneRowsOf(page)];
  return several.length > 0 ? { data: "sample", several } : undefined;
}

async function visit(workspace: Workspace, site: OpenFile, route: Route, options: WholeFileOptions): Promise<Visited> {
  let moves = 0;
  const trace = async (rows: Rows): Promise<TracedPage | string> => {
    // A trace that the user waits for goes first.
    await options.pause?.();
    const page = await tracePage(workspace, site, route, rows, options);
    if (typeof page !== "string") moves += page.log.moves;
    return page;
  };
  const first = await trace({ data: "sample" });
  const rows = typeof first === "string" ? undefined : betterRows(first);
  const second = rows && (await trace(rows));
  const page = typeof second === "object" && second.status === 200 ? second : first;
  if (typeof page === "string") return { problems: [], moves, failure: page };
  const look = (): Pick<Visited, "problems" | "usage"> => {
    // Its own, since a file that an earlier page has read would not be on this one's record.
    const [code, repeats] = [new SiteCode(site), repeatsOf(page)];
    return {
      usage: usageOf(page),
      problems: [...repeatProblems(page, code, repeats), ...duplicateProblems(page, repeats)],
    };
  };
  const isUnfinished = page.status === undefined || page.status === 500;
  return { ...workspace.guarded(look, { problems: [] }), moves, isUnfinished };
}

function textsOf({ problems, usage, failure }: Visited): string[] | undefined {
  if (failure !== undefined) return undefined;
  const edits = problems.flatMap(({ changes }) => changes).flatMap((change) => change.edits);
  return [
    ...problems.map(({ message }) => message),
    ...edits.map(({ text }) => text),
    ...(usage?.visit.rows.several ?? []),
  ];
}

export function visitTask(
  workspace: Workspace,
  site: OpenFile,
  route: Route,
  options: WholeFileOptions,
): Task<Visited> {
  return {
    name: visitName(route),
    run: () => visit(workspace, site, route, options),
    textsOf,
  };
}
