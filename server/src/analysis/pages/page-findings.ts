import { groupBy } from "../../orm/fetch/collections";
import type { FileReader } from "../../python";
import type { Finding, Fix, Region } from "../answers";
import type { Route } from "../requests/api";
import { RouteSearch } from "../requests/reach";
import { openSite } from "../requests/open-site";
import { listRoutes } from "../requests/routes";
import { type CheckOptions, type Levels, RULES } from "../rules";
import { Ignores } from "../rules/ignore";
import { Configurations, levelsByPath } from "../selection/configuration";
import { sourcePath } from "../workspace/files";
import type { OpenFile } from "../workspace/open-project";
import { SourceText } from "../workspace/source-text";
import type { Workspace } from "../workspace/workspace";
import type { PageFindings, PageQuestion } from "./api";
import { performAfresh } from "./page-cache";
import { PageCheck } from "./page-check";
import type { PageProblem } from "./problem";
import { chosenRoutes, routeFor } from "./route-choice";
import type { Change } from "./site-code";
import { Trials } from "./trials";

/** Gives what the rules for functions find in a file. */
export type FileFindings = (file: string) => Promise<readonly Finding[]>;

/** The likeliest change, and the one that stands in for it. */
const MOST_CHANGES = 2;

const regionKey = ({ file, line, column }: Region): string => `${file}:${line}:${column}`;

function levelsOf(files: FileReader, file: string, options: CheckOptions): Levels {
  const found = new Configurations(files).of(sourcePath(file));
  return new Map([
    ...(found ? [...found.levels, ...levelsByPath(found, sourcePath(file))] : []),
    ...(options.levels ?? []),
  ]);
}

/** A comment counts at the underline, at the line that sends the statement and at the queryset. */
function isIgnored(files: FileReader, { rule, region, related }: PageProblem): boolean {
  return [region, ...related].some(({ file, line, endLine }) => {
    // A template's comment reads as Python's without its first brace.
    const text = files.read(sourcePath(file)) ?? "";
    const source = new SourceText(file, file.endsWith(".py") ? text : text.replaceAll("{#", " #"));
    const [first, last] = [source.line(line), source.line(endLine)];
    return first && last && new Ignores(source).hide(rule, [{ ...first, end: last.start }]);
  });
}

async function isReported({ rule, lines }: PageProblem, findingsIn: FileFindings): Promise<boolean> {
  for (const [file, own] of groupBy(lines, (each) => each.file)) {
    const found = (await findingsIn(file)).filter((each) => each.rule === rule);
    if (found.some(({ line, endLine }) => own.some((each) => line <= each.line && each.line <= endLine))) return true;
  }
  return false;
}

/** The same place may repeat on several pages, each of which has a queryset of its own. */
function findingOf(group: readonly [PageProblem, ...PageProblem[]], levels: Levels): Finding {
  const first = group.find(({ changes }) => changes.length > 0) ?? group[0];
  const { rule, region, message } = first;
  const chosen = levels.get(rule);
  const related = [first, ...group].flatMap((each) => each.related);
  const others = new Set(group.map(({ visit }) => visit.route.pattern)).size - 1;
  return {
    ...region,
    rule,
    severity: chosen && chosen !== "off" ? chosen : (RULES.find(({ id }) => id === rule)?.severity ?? "warning"),
    message: message + (others > 0 ? ` It repeats on ${others} more ${others === 1 ? "page" : "pages"}.` : ""),
    related: [...groupBy(related, regionKey).values()].map(([each]) => each),
    // A project that has set a level for `n-plus-one` did so before pages were looked at.
    ...((rule === "n-plus-one" || chosen === undefined) && { advisory: true }),
    fixes: [],
  };
}

async function fixesOf(
  group: readonly PageProblem[],
  trials: Trials,
  wanted: (change: Change, problem: PageProblem) => Change | undefined,
): Promise<Fix[]> {
  const fixes: Fix[] = [];
  const made = new Set<string>();
  const keyOf = ({ file, edits }: Change): string => JSON.stringify([file, edits]);
  for (const problem of group) {
    if (problem.changes.some((change) => made.has(keyOf(change)))) continue;
    for (const change of problem.changes.slice(0, MOST_CHANGES).flatMap((each) => wanted(each, problem) ?? [])) {
      const fix = await trials.fixOf(problem, change);
      if (!fix) continue;
      made.add(keyOf(change));
      fixes.push(fix);
      break;
    }
  }
  return fixes.sort((a, b) => Number(b.safe) - Number(a.safe));
}

/** A site that is running, or why there is none. */
export type Started = { readonly site: OpenFile; readonly routes: readonly Route[] } | string;

export async function startSite(workspace: Workspace, folder: string, options: CheckOptions): Promise<Started> {
  const { routes, problem } = await listRoutes(workspace, folder, options);
  const site = problem ?? (await openSite(workspace, folder, options));
  return typeof site === "string" ? site : { site, routes };
}

export async function findOnPages(
  workspace: Workspace,
  started: Started,
  question: PageQuestion,
  options: CheckOptions,
  findingsIn: FileFindings,
  perform = performAfresh,
): Promise<PageFindings> {
  if (typeof started === "string") return { findings: [], traced: 0, leftOut: 0, problem: started };
  const { site, routes: all } = started;
  const { root, sources } = site.project;
  // A site whose reads are recorded is never edited, so it does no harm that it takes these files for its own.
  const files = sources.ledger ? sources : workspace.files;
  const search = new RouteSearch(files, root, all);
  const routes = chosenRoutes(site, all, search, question);
  const lost = question.urls?.find((url) => !routeFor(all, url));
  const check = new PageCheck(workspace, site, search, question, options, perform);
  await check.run(routes, levelsOf(files, site.source.file, options).get("unused-prefetch") !== "off");

  const shown: PageProblem[] = [];
  for (const each of check.problems) {
    if (levelsOf(files, each.region.file, options).get(each.rule) === "off" || isIgnored(files, each)) continue;
    if (!(await isReported(each, findingsIn))) shown.push(each);
  }
  // One page's duplicate may be another's repeat.
  const repeating = new Set(
    shown.flatMap(({ rule, region, related }) => (rule === "n-plus-one" ? [region, ...related].map(regionKey) : [])),
  );
  const kept = shown.filter(({ rule, region }) => rule !== "duplicate-query" || !repeating.has(regionKey(region)));
  const trials = new Trials(workspace, site, options, perform);
  const findings: Finding[] = [];
  for (const group of groupBy(kept, ({ rule, region }) => `${rule} ${regionKey(region)}`).values()) {
    const finding = findingOf(group, levelsOf(files, group[0].region.file, options));
    const wanted = (change: Change, { visit }: PageProblem): Change | undefined => {
      if (!options.wantsFix?.(finding, change.isSafe === true) || question.signal?.aborted) return undefined;
      // Another view may build on this one, and do with its queryset what the change would break.
      const { start = 0, end = 0 } = change.edits[0] ?? {};
      const users = check.routesThrough({ file: change.file, start, end });
      const isSafe = change.isSafe === true && users?.every(({ view }) => view === visit.route.view) === true;
      return options.wantsFix(finding, isSafe) ? { ...change, isSafe } : undefined;
    };
    findings.push({ ...finding, fixes: await fixesOf(group, trials, wanted) });
  }
  const { traced, unfinished, failure = lost && `no route matches ${lost}` } = check;
  return {
    findings: findings.sort((a, b) =>
      a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
    ),
    traced,
    leftOut: routes.length - traced,
    unfinished,
    ...(failure !== undefined && { untraced: `Not all pages were traced: ${failure.replace(/\.$/, "")}.` }),
  };
}
