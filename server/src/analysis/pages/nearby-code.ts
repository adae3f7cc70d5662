import { BUILT_IN_FOLDER } from "../../django";
import { groupBy } from "../../orm/fetch/collections";
import { type Anchor, anchorOf, covers } from "../../python";
import type { Route } from "../requests/api";
import { isTemplateFile, templateName } from "../requests/template-files";
import { type Definition, nameOf, type SiteCode } from "./site-code";
import type { TracedPage } from "./traced-page";

/** How many names are followed from code that ran. */
const FARTHEST = 2;
const INCLUDE = /\{%\s*include\s+(?:["']([^"']+)["'])?/g;
/** These name a relation without reading it. */
const NO_READING =
  /\b(?:select_related|prefetch_related|Prefetch|order_by)\([^()]*\)|\blist_select_related\b.*|\brelated_name=["']\w+["']|\brequest\.\w+/g;

/** What a page has run: little enough to keep while other pages are traced. */
export interface Footprint {
  readonly templates: readonly string[];
  /** Where statements at the top of Python files start. */
  readonly definitions: readonly Anchor[];
}

export function footprintOf({ log, places, site }: TracedPage): Footprint {
  const declared = [...log.declarations].map(({ source, start }) => [source, [start]] as const);
  const passed = [...log.passed].map(([source, offsets]) => [source, [...(offsets ?? [])]] as const);
  const own = [...declared, ...passed].filter(([source]) => places.isOwnFile(source.path));
  const definitions = own
    .filter(([source]) => source.path.endsWith(".py"))
    .flatMap(([{ path: file, body }, offsets]) =>
      body
        .filter((statement) => offsets.some((offset) => covers(statement, offset)))
        .map(({ start }) => anchorOf(site.project.sources, { file, start, end: start })),
    );
  return {
    templates: [...new Set(own.map(([source]) => source.path))].filter((file) => !file.endsWith(".py")),
    definitions,
  };
}

/** The code that a page might run with other rows, another user or a POST: what it ran, and what that names. */
export class NearbyCode {
  private named: Map<string | undefined, Definition[]> | undefined;

  /** Names are looked for in `files`. */
  constructor(
    private readonly page: Pick<TracedPage, "site" | "places">,
    private readonly site: SiteCode,
    private readonly files: ReadonlySet<string>,
  ) {}

  /** Whether any of it may read an attribute. `models` are the names of the classes that lead to that. */
  mayRead(
    route: Route,
    { templates, definitions: run }: Footprint,
    models: readonly string[],
    attribute: string,
  ): boolean {
    const shown = this.withIncluded(templates);
    if (!shown) return true;
    const mention = new RegExp(`\\.${attribute}\\b|["']${attribute}["'.]|\\bby ${attribute}\\b`);
    const { site } = this;
    const definitions = [site.viewOf(route), ...run.map((anchor) => site.definitionAt(site.spanAt(anchor)))].filter(
      (each) => each !== undefined,
    );
    const seen = new Set(definitions.map(({ statement }) => statement));
    let texts = [models.join(" "), ...shown, ...definitions.map(({ code, statement }) => code.text(statement))];
    for (let distance = 0; distance <= FARTHEST; distance++) {
      if (texts.some((text) => mention.test(text.replaceAll(NO_READING, "")))) return true;
      const words = new Set(texts.flatMap((text) => text.match(/\w+/g) ?? []));
      const next = [...words]
        .flatMap((word) => this.definitions.get(word) ?? [])
        .filter((each) => !seen.has(each.statement));
      for (const { statement } of next) seen.add(statement);
      texts = next.map(({ code, statement }) => code.text(statement));
    }
    return false;
  }

  /** The texts of some templates and of all that they include. Undefined where one of those can't be found. */
  private withIncluded(templates: readonly string[]): string[] | undefined {
    const { sources } = this.page.site.project;
    const folders = new Set(templates.filter(isTemplateFile).map((file) => file.slice(0, -templateName(file).length)));
    const files = new Set(templates);
    for (const file of files) {
      for (const [, name] of (sources.read(file) ?? "").matchAll(INCLUDE)) {
        const found = [...folders]
          .map((folder) => folder + (name ?? ""))
          .filter((each) => sources.read(each) !== undefined);
        if (found.length === 0) return undefined;
        for (const each of found) files.add(each);
      }
    }
    return [...files].map((file) => sources.read(file) ?? "");
  }

  /** The classes and functions of the project's own modules, by name. */
  private get definitions(): Map<string | undefined, Definition[]> {
    const { places } = this.page;
    const all = (): Definition[] =>
      [...this.files].flatMap((file) => {
        if (!file.endsWith(".py") || file.startsWith(BUILT_IN_FOLDER) || !places.isOwnFile(file)) return [];
        const code = this.site.of(file);
        return code.body.map((statement) => ({ code, statement }));
      });
    return (this.named ??= groupBy(all(), ({ statement }) => nameOf(statement)));
  }
}
