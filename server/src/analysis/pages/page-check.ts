import { groupBy } from "../../orm/fetch/collections";
import { findFixtures } from "../../scratch/fixtures/find";
import { Places } from "../follow/places";
import type { CompileOptions } from "../options";
import type { Route } from "../requests/api";
import type { RouteSearch } from "../requests/reach";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import type { PageQuestion } from "./api";
import { NearbyCode } from "./nearby-code";
import type { Preload } from "./preloads";
import type { PageProblem } from "./problem";
import { repeatProblems } from "./repeat-problems";
import { nameOf, SiteCode } from "./site-code";
import { tracePage } from "./traced-page";
import { isUnread, preloadKey, unusedProblem, type Usage, usageOf } from "./unused-problems";

const MOST_ROUTES = 200;
/** The work after which no further page is begun, as `RowLog.moves` counts it. */
const MOST_MOVES = 20_000_000;
/** A queryset that more routes than these may run is not looked into. */
const MOST_SHARING = 8;

/** Traces some pages of a site, and collects what is wrong on them. */
export class PageCheck {
  readonly problems: PageProblem[] = [];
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
    private readonly options: CompileOptions,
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

  /** On sample rows, or on the project's fixtures where only those lead to a page. */
  private async visit(route: Route): Promise<PageProblem[]> {
    const { workspace, site, options, code } = this;
    let page = await tracePage(workspace, site, route, "sample", options);
    const isMissed = typeof page !== "string" && (page.status === 404 || page.status === 500);
    if (typeof page !== "string") this.moves += page.log.moves;
    if (isMissed && (this.hasFixtures ??= findFixtures(site.project.fixtureFolders()).length > 0)) {
      const other = await tracePage(workspace, site, route, "fixtures", options);
      if (typeof other !== "string") this.moves += other.log.moves;
      if (typeof other !== "string" && other.status === 200) page = other;
    }
    if (process.env.PAGES_DEBUG) console.error(route.url, typeof page === "string" ? page : [page.status, page.sent.length, page.log.moves, Math.round(performance.now()), page.gaps.length, page.gaps[0]?.reason].join(" "));
    this.usages.set(route.pattern, undefined);
    if (typeof page === "string") {
      this.failure ??= page;
      return [];
    }
    const traced = page;
    return workspace.guarded(() => {
      this.usages.set(route.pattern, usageOf(traced, code));
      return repeatProblems(traced, code);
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
