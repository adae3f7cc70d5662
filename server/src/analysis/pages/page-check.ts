import { groupBy } from "../../orm/fetch/collections";
import type { Span } from "../../values/span";
import { Places } from "../follow/places";
import type { Route } from "../requests/api";
import type { RouteSearch } from "../requests/reach";
import type { OpenFile } from "../workspace/open-project";
import type { WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import type { PageQuestion } from "./api";
import { NearbyCode } from "./nearby-code";
import type { Perform } from "./page-cache";
import { visitTask } from "./page-visit";
import type { PageProblem } from "./problem";
import { nameOf, SiteCode } from "./site-code";
import { isUnread, preloadKey, unusedProblem, type Usage } from "./unused-problems";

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
  /** By the route's pattern. */
  private readonly usages = new Map<string, Usage | undefined>();
  private readonly code: SiteCode;
  /** The files that the site has imported before any page: a page from the cache imports none. */
  private readonly imported: readonly string[];

  constructor(
    private readonly workspace: Workspace,
    private readonly site: OpenFile,
    private readonly search: RouteSearch,
    private readonly question: PageQuestion,
    private readonly options: WholeFileOptions,
    private readonly perform: Perform,
  ) {
    this.code = new SiteCode(site);
    this.imported = site.project.django.py.modules.fromFiles().flatMap(({ file }) => file ?? []);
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
  routesThrough(span: Span): Route[] | undefined {
    const { statement } = this.code.definitionAt(span) ?? {};
    const name = statement && nameOf(statement);
    const routes = name === undefined ? [] : this.search.reaching({ file: span.file, name });
    return routes.some((route) => this.code.viewOf(route)?.statement === statement) ? routes : undefined;
  }

  private get mustEnd(): boolean {
    const { mostRoutes, signal } = this.question;
    return (mostRoutes === undefined && this.moves > MOST_MOVES) || signal?.aborted === true;
  }

  private async visit(route: Route): Promise<readonly PageProblem[]> {
    const task = visitTask(this.workspace, this.site, route, this.options);
    const { problems, usage, moves, isUnfinished, failure } = await this.perform(task);
    this.moves += moves;
    // A kept visit doesn't know where its view is now.
    this.usages.set(route.pattern, usage && { ...usage, visit: { ...usage.visit, route } });
    this.failure ??= failure;
    if (isUnfinished) this.unfinished.push(route.url ?? route.pattern);
    return problems;
  }

  private async findUnused(): Promise<void> {
    const { site, code, usages } = this;
    const known = (): Usage[] => [...usages.values()].filter((usage) => usage !== undefined);
    const run = known().flatMap(({ footprint }) => footprint.definitions.map(({ file }) => file));
    const nearby = new NearbyCode({ site, places: new Places(site) }, code, new Set([...this.imported, ...run]));
    const all = known().flatMap(({ preloads, isComplete }) => (isComplete ? preloads : []));
    for (const [preload] of groupBy(all.filter(isUnread), preloadKey).values()) {
      const runs = ({ preloads }: Usage): boolean => preloads.some((each) => preloadKey(each) === preloadKey(preload));
      // What is known already settles most of them.
      if (!unusedProblem(preload, known().filter(runs), code, nearby)) continue;
      const routes = this.routesThrough(code.spanAt(preload.place));
      if (!routes || routes.length > MOST_SHARING) continue;
      for (const route of routes) if (!usages.has(route.pattern) && !this.mustEnd) await this.visit(route);
      const theirs = routes.flatMap(({ pattern }) => usages.get(pattern) ?? []);
      if (theirs.length < routes.length) continue;
      const problem = unusedProblem(preload, [...new Set([...theirs, ...known().filter(runs)])], code, nearby);
      if (problem) this.problems.push(problem);
    }
  }
}
