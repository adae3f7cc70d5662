import { setImmediate as nextTurn } from "node:timers/promises";
import { holds, isTemplateFile, type PageDigest, type Position, type Region, type Route } from "../../analysis/api";
import type { PageHover } from "../../protocol";
import { rangeOf } from "../positions";
import { pageMarkdown, type PagePart, STILL_TRACING } from "./hover-text";
import { addressOf } from "./lenses";
import { type Definition, definitionsIn, routesOfView, tagsOn } from "./outline";
import type { Site, Snapshot } from "./snapshot";

/** Of those that are likely to use a template or a class. */
const MOST_PAGES = 3;
/** The most serializers and the like in one file whose pages are traced before a hover asks for them. */
const MOST_CLASSES_AHEAD = 8;

type Page = readonly [route: Route, digest: PageDigest];

interface Traced {
  readonly pages: Page[];
  /** They are the definition's own, and not merely likely to use it. */
  isView: boolean;
  isAll: boolean;
}

const placesIn = (pages: readonly Page[]): Region[] =>
  pages.flatMap(([, { statements }]) => statements.flatMap(({ stack }) => stack));

/** The hovers of one file that show what pages send. */
export class PageHovers {
  private readonly definitions: readonly Definition[];

  constructor(
    private readonly snapshot: Snapshot,
    private readonly uri: string,
    private readonly file: string,
    private readonly text: string,
  ) {
    this.definitions = isTemplateFile(file) ? [] : definitionsIn(file, text);
  }

  /** Never waits for a trace: it starts those that it lacks, and says so where a hover is likely to come of them. */
  async at(position: Position, siteOf: () => Promise<Site | undefined>): Promise<PageHover | null> {
    const { file, text, definitions } = this;
    const definition = definitions.find(
      ({ region, lastLine }) => region.line <= position.line && position.line <= lastLine,
    );
    const marks = isTemplateFile(file) ? tagsOn(file, text, position.line) : definition ? [definition.region] : [];
    const mark = marks.find((region) => holds(region, position));
    const site = (mark ?? definition?.servesPages) ? await siteOf() : undefined;
    if (!site) return null;
    const traced = await this.tracedSoFar(site, definition);
    const hover = mark && definition ? this.ofDefinition(definition, traced) : this.ofLine(position, traced.pages);
    if (hover !== null || traced.isAll) return hover;
    const isLikely = mark !== undefined && definition?.servesPages !== false;
    return isLikely ? { contents: { kind: "markdown", value: STILL_TRACING }, range: rangeOf(mark), page: null } : null;
  }

  /** Traces what the file's hovers will need. The pages of a view are traced for its lens. */
  async prepare(site: Site): Promise<void> {
    const { snapshot } = this;
    const routes = (await snapshot.routes(site)) ?? [];
    const unrouted = this.classes.filter((each) => routesOfView(routes, each).length === 0);
    const isTemplate = isTemplateFile(this.file);
    for (const definition of isTemplate ? [undefined] : unrouted.slice(0, MOST_CLASSES_AHEAD)) {
      const reaching = await this.routesReaching(site, definition);
      await Promise.all(reaching.map((route) => snapshot.digest(site, route, isTemplate ? "shown" : "ahead")));
    }
  }

  private get classes(): Definition[] {
    return this.definitions.filter(({ servesPages }) => servesPages);
  }

  private async routesReaching(site: Site, definition: Definition | undefined): Promise<Route[]> {
    const { file, classes, snapshot } = this;
    if (definition && !definition.servesPages) return [];
    // One search serves all the file's classes.
    const found = await snapshot.reaching(site, definition ? classes.map(({ name }) => ({ file, name })) : [{ file }]);
    return found?.[definition ? classes.indexOf(definition) : 0]?.slice(0, MOST_PAGES) ?? [];
  }

  /** Asks for all the pages, and gives the likeliest of them as far as they are known in this turn. */
  private async tracedSoFar(site: Site, definition: Definition | undefined): Promise<Traced> {
    const { snapshot } = this;
    const traced: Traced = { pages: [], isView: false, isAll: false };
    const traceAll = async (): Promise<void> => {
      const own = definition ? routesOfView((await snapshot.routes(site)) ?? [], definition) : [];
      traced.isView = own.length > 0;
      const routes = traced.isView ? own : await this.routesReaching(site, definition);
      for (const [route, asked] of routes.map((each) => [each, snapshot.digest(site, each)] as const)) {
        const digest = await asked;
        if (digest?.status === "ok") traced.pages.push([route, digest]);
      }
      traced.isAll = true;
    };
    await Promise.race([traceAll(), nextTurn()]);
    return traced;
  }

  private ofDefinition({ region, lastLine }: Definition, { pages, isView, isAll }: Traced): PageHover | null {
    const isInside = ({ file, line }: Region): boolean => file === this.file && region.line <= line && line <= lastLine;
    if (isView) return this.hover(pages, region);
    // A later page may yet show what the class sends.
    return isAll || placesIn(pages).some(isInside) ? this.hover(pages, region, isInside) : null;
  }

  /** A tag of a template, a serializer's field, or an entry of `list_display`. One that sends nothing has no hover. */
  private ofLine(position: Position, pages: readonly Page[]): PageHover | null {
    const isHere = (region: Region): boolean => holds(region, position);
    const region = placesIn(pages).find(isHere);
    return region ? this.hover(pages, region, isHere) : null;
  }

  private hover(pages: readonly Page[], region: Region, isOwn?: (place: Region) => boolean): PageHover | null {
    const parts = pages.map(([route, digest]): PagePart & { readonly route: Route } => {
      const statements = digest.statements.filter(({ stack }) => !isOwn || stack.some(isOwn));
      return { route, digest, statements };
    });
    const first = parts.find(({ statements }) => statements.length > 0) ?? parts[0];
    if (!first) return null;
    // The search only guesses which pages use a file. A statement from any of its lines shows that one does.
    const usesFile = ({ digest }: PagePart): boolean =>
      !isOwn || digest.statements.some(({ stack }) => stack.some(({ file }) => file === this.file));
    const others = parts.filter((part) => part !== first && usesFile(part));
    const value = pageMarkdown([first, ...others], region, isOwn === undefined);
    return { contents: { kind: "markdown", value }, range: rangeOf(region), page: addressOf(this.uri, first.route) };
  }
}
