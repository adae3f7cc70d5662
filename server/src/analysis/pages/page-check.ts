import { groupBy } from "../../orm/fetch/collections";
import { findFixtures } from "../../scratch/fixtures/find";
import { Places } from "../follow/places";
import type { Route } from "../requests/api";
import type { RouteSearch } from "../requests/reach";
import type { OpenFile } from "../workspace/open-project";
import type { WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import type { PageQuestion } from "./api";
import { duplicateProblems } from "./duplicate-problems";
import { NearbyCode } from "./nearby-code";
import type { Preload } from "./preloads";
import type { PageProblem } from "./problem";
import { repeatProblems } from "./repeat-problems";
import { loneRowsOf, repeatsOf } from "./repeats";
import { nameOf, SiteCode } from "./site-code";
import { type Rows, type TracedPage, tracePage } from "./traced-page";
import { isUnread, preloadKey, unusedProblem, type Usage, usageOf } from "./unused-problems";

const MOST_ROUTES = 200;
/** The work after which no further page is begun, as `RowLog.moves` counts it. */
const MOST_MOVES = 8_000_000;
/** A queryset that more routes than these may run is not looked into. */
const MOST_SHARING = 8;

/** Traces some pages of a site, and collects what is wrong on them. */
export class PageCheck {
  readonly problems: PageProblem[] = [];
  readonly unfinished: string[] = [];
  traced = 0;
  /** Why a page could not be traced. */
  failure: string | undefined;
  private moves = 0;
  private hasFixtures: boolean | undefined;
  /** By the route's pattern. */
  private readonly usages = new Map<string, Usage | undefined>();
  private readonly code: SiteCode;

  constructor(
    private readonly workspace: Workspace,
    private readonly site: OpenFile,
    private readonly search: RouteSearch,
    private readonly question: PageQuestion,
    private readonly options: WholeFileOptions,
  ) {
    this.code = new SiteCode(site);
  }

  async run(routes: readonly Route[], wantsUnused: boolean): Promise<void> {
    const chosen = routes.slice(0, this.question.mostRoutes ?? MOST_ROUTES);
    for (const route of chosen) {
      if (this.mustEnd) break;
      this.question.progress?.(this.traced, chosen.length);
      this.traced++;
      this.problems.push(...(await this.visit(route)));
    }
    if (wantsUnused) await this.findUnused();
  }

  /** The routes that may run a place's code, if it is in a view. Other code has callers that no page shows. */
  routesThrough(span: Preload["span"]): Route[] | undefined {
    const { statement } = this.code.definitionAt(span) ?? {};
    const name = statement && nameOf(statement);
    const routes = name === undefined ? [] : this.search.reaching({ file: span.file, name });
    return routes.some((route) => this.code.viewOf(route)?.statement === statement) ? routes : undefined;
  }

  private get mustEnd(): boolean {
    const { mostRoutes, signal } = this.question;
    return (mostRoutes === undefined && this.moves > MOST_MOVES) || signal?.aborted === true;
  }

  private async trace(route: Route, rows: Rows): Promise<TracedPage | string> {
    // A trace that the user waits for goes first.
    await this.options.pause?.();
    const page = await tracePage(this.workspace, this.site, route, rows, this.options);
    if (typeof page !== "string") this.moves += page.log.moves;
    return page;
  }

  /** The rows that may show more of a page: a user, no NULL, a longer list, or fixtures where sample rows lead to no page. */
  private betterRows(page: TracedPage): Rows | undefined {
    const hasUsers = this.site.project.django.settings.installedApps.some((app) =>
      app.startsWith("django.contrib.auth"),
    );
    // Not every redirect that turns a visitor away leads to a page for signing in.
    if (page.status === 302 && page.isAnonymous && hasUsers) return { data: "sample", user: "admin" };
    if (page.failsOnNull) return { data: "sample", isFilled: true };
    if (page.status === 404 || page.status === 500) {
      this.hasFixtures ??= findFixtures(this.site.project.fixtureFolders()).length > 0;
      return this.hasFixtures ? { data: "fixtures" } : undefined;
    }
    const several = loneRowsOf(page);
    return several.size > 0 ? { data: "sample", several } : undefined;
  }

  private async visit(route: Route): Promise<PageProblem[]> {
    const { workspace, code } = this;
    const first = await this.trace(route, { data: "sample" });
    const rows = typeof first === "string" ? undefined : this.betterRows(first);
    const second = rows && (await this.trace(route, rows));
    const page = typeof second === "object" && second.status === 200 ? second : first;
    this.usages.set(route.pattern, undefined);
    if (typeof page === "string") {
      this.failure ??= page;
      return [];
    }
    if (page.status === undefined || page.status === 500) this.unfinished.push(route.url ?? route.pattern);
    return workspace.guarded(() => {
      this.usages.set(route.pattern, usageOf(page, code));
      const repeats = repeatsOf(page);
      return [...repeatProblems(page, code, repeats), ...duplicateProblems(page, repeats)];
    }, []);
  }

  private async findUnused(): Promise<void> {
    const { site, code, usages } = this;
    const nearby = new NearbyCode({ site, places: new Places(site) }, code);
    const known = (): Usage[] => [...usages.values()].filter((usage) => usage !== undefined);
    const all = known().flatMap(({ preloads, isComplete }) => (isComplete ? preloads : []));
    for (const [preload] of groupBy(all.filter(isUnread), preloadKey).values()) {
      const runs = ({ preloads }: Usage): boolean => preloads.some((each) => preloadKey(each) === preloadKey(preload));
      // What is known already settles most of them.
      if (!unusedProblem(preload, known().filter(runs), code, nearby)) continue;
      const routes = this.routesThrough(preload.span);
      if (!routes || routes.length > MOST_SHARING) continue;
      for (const route of routes) if (!usages.has(route.pattern) && !this.mustEnd) await this.visit(route);
      const theirs = routes.flatMap(({ pattern }) => usages.get(pattern) ?? []);
      if (theirs.length < routes.length) continue;
      const problem = unusedProblem(preload, [...new Set([...theirs, ...known().filter(runs)])], code, nearby);
      if (problem) this.problems.push(problem);
    }
  }
}
