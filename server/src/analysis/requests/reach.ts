import path from "node:path";
import { type FileReader, TEXT, unrecorded } from "../../python";
import { sourcePath } from "../workspace/files";
import type { Route } from "./api";
import type { Reached } from "./digest-types";
import { SITE_FILES, SITE_HOLDERS } from "./site-files";
import { isTemplateFile, templateName } from "./template-files";

/** A statement at the top of a Python file, with its decorators. */
interface Definition {
  readonly name: string | undefined;
  readonly text: string;
}

/** A name that many share, or a base template, would lead through the whole project. */
const MOST_STEPS = 200;
const FARTHEST = 6;
/** Added to the distance of a route that only a convention leads to. */
const BY_CONVENTION = 1;
const BY_MODEL_ALONE = 3;

/** What generic views add to a model's name to find their template, and what such a view is likely to be called. */
const SUFFIXES: readonly (readonly [suffix: RegExp, view: RegExp])[] = [
  [/_list$/, /List/],
  [/_detail$/, /Detail/],
  [/_form$/, /Create|Update|Edit|Add/],
  [/_confirm_delete$/, /Delete/],
  [/_archive(_\w+)?$/, /Archive/],
  [/_filter$/, /Filter/],
];

const ADMIN_PAGES = new Map([
  ["change_list", "_changelist"],
  ["change_form", "_change"],
  ["delete_confirmation", "_delete"],
  ["object_history", "_history"],
  ["index", ":index"],
]);

const escaped = (text: string): string => text.replaceAll(/[^\w]/g, "\\$&");
const viewName = ({ view }: Route): string => view.slice(view.lastIndexOf(".") + 1);

function definitionsIn(text: string): Definition[] {
  const statements = text.split(/^(?=[A-Za-z_@])/m);
  let decorators = "";
  return statements.flatMap((statement) => {
    const whole = decorators + statement;
    decorators = statement.startsWith("@") ? whole : "";
    if (/^(@|import |from )/.test(statement)) return [];
    const [, defined, assigned] = /^(?:(?:async +def|def|class) +(\w+)|(\w+) *(?::[^=\n]*)?=)/.exec(statement) ?? [];
    return [{ name: defined ?? assigned, text: whole }];
  });
}

/**
 * Finds the routes that are likely to reach some code, by following mentions of its name through the project's text. Only
 * a trace can tell whether they do. It remembers what it has read, so it lasts no longer than until a file changes.
 */
export class RouteSearch {
  private readonly texts = new Map<string, string>();
  private readonly definitions = new Map<string, readonly Definition[]>();
  /** By the file and the name of their view. */
  private readonly views = new Map<string, Route[]>();
  private listed: readonly string[] | undefined;

  /** `files` must not be the `Sources` of a project that may be edited, which takes all that it has read for a part of the project. */
  constructor(
    private readonly files: FileReader,
    private readonly root: string,
    private readonly routes: readonly Route[],
  ) {
    for (const route of routes) {
      const key = route.region && `${sourcePath(route.region.file)} ${viewName(route)}`;
      if (key) this.views.set(key, [...(this.views.get(key) ?? []), route]);
    }
  }

  /** Those that have a URL, the likeliest first. */
  reaching({ file: given, name }: Reached): Route[] {
    const file = sourcePath(given);
    const names =
      name !== undefined || isTemplateFile(file) ? [name] : this.definitionsOf(file).map(({ name }) => name);
    const distances = new Map<Route, number>();
    const note = (routes: readonly Route[], distance: number): void => {
      for (const route of routes) distances.set(route, Math.min(distance, distances.get(route) ?? Infinity));
    };
    const seen = new Set<string>();
    let steps = 0;
    let front: Reached[] = names.map((name) => ({ file, name }));
    for (let distance = 0; distance <= FARTHEST; distance++) {
      front = front.flatMap((each) => {
        const key = `${each.file} ${each.name ?? ""}`;
        if (seen.has(key)) return [];
        seen.add(key);
        note(this.views.get(key) ?? [], distance);
        if (++steps > MOST_STEPS) return [];
        if (!isTemplateFile(each.file)) return this.usersOfName(each);
        for (const [routes, more] of this.byConvention(templateName(each.file))) note(routes, distance + more);
        return this.usersOfTemplate(each.file);
      });
    }
    return [...distances]
      .filter(([{ url }]) => url !== undefined)
      .sort(([a, near], [b, far]) => near - far || interestOf(b) - interestOf(a))
      .map(([route]) => route);
  }

  private usersOfName({ file, name }: Reached): Reached[] {
    if (name === undefined || name === "urlpatterns") return [];
    const word = new RegExp(`\\b${name}\\b`);
    const module = path.posix.basename(file.replace(/(\/__init__)?\.py$/, ""));
    const isTag = file.includes("/templatetags/");
    return this.holdersOf(name).flatMap((holder) => {
      const text = this.textOf(holder);
      if (isTemplateFile(holder)) return isTag && word.test(text) && text.includes(module) ? [{ file: holder }] : [];
      // Another file's own definition of that name is not this one.
      const isShadowed = holder !== file && this.definitionsOf(holder).some((each) => each.name === name);
      return this.mentions(holder, isShadowed ? new RegExp(`\\.${name}\\b`) : word);
    });
  }

  private usersOfTemplate(file: string): Reached[] {
    const name = templateName(file);
    // Outside a folder called `templates`, only the end of its name is known. `./name` is relative.
    const written = new RegExp(`(["']${file.includes("/templates/") ? "" : "|/"})${escaped(name)}["']`);
    const relative = `./${path.posix.basename(file)}`;
    return this.holdersOf(path.posix.basename(file)).flatMap((holder) => {
      if (!isTemplateFile(holder)) return this.mentions(holder, written);
      const text = this.textOf(holder);
      return written.test(text) || text.includes(relative) ? [{ file: holder }] : [];
    });
  }

  /** The routes that may load a template without its name in their view, and how much less likely each group is. */
  private byConvention(name: string): (readonly [routes: readonly Route[], distance: number])[] {
    const folders = name.split("/").slice(0, -1);
    const stem = path.posix.parse(name).name;
    if (folders[0] === "admin") {
      const [start, end] = [`:${folders.slice(1).join("_")}`, ADMIN_PAGES.get(stem) ?? ""];
      const isOurs = ({ name = "" }: Route): boolean =>
        /admin/.test(name) && name.includes(start) && name.endsWith(end);
      return [[this.routes.filter(isOurs), end ? BY_CONVENTION : BY_MODEL_ALONE]];
    }
    const [suffix, kind] = SUFFIXES.find(([each]) => each.test(stem)) ?? [/$/, /./];
    const model = new RegExp(`\\b${escaped(stem.replace(suffix, ""))}(Form|Filter(Set)?)?\\b`, "i");
    const [likely, possible]: [Route[], Route[]] = [[], []];
    for (const routes of this.views.values()) {
      const [first] = routes;
      if (!first?.region) continue;
      const { text = "" } =
        this.definitionsOf(sourcePath(first.region.file)).find(({ name }) => name === viewName(first)) ?? {};
      const [head = ""] = /^class [^:]*/m.exec(text) ?? [];
      if (!head || /Admin|ViewSet|APIView/.test(head) || !model.test(text) || /\btemplate_name *=/.test(text)) continue;
      (kind.test(head) ? likely : possible).push(...routes);
    }
    // `path("about/", TemplateView.as_view(template_name="about.html"), name="about")`, and Django's own `login.html`.
    const word = stem.replaceAll("-", "_");
    const namesake = ({ name = "", pattern }: Route): boolean =>
      [name.split(":").at(-1), pattern.split("/").findLast(Boolean)].some(
        (each) => each?.replaceAll("-", "_") === word,
      );
    return [
      [likely, BY_CONVENTION],
      [this.routes.filter(namesake), BY_CONVENTION + 1],
      [possible, BY_MODEL_ALONE],
      // Subclasses have their base's template.
      [likely.flatMap((route) => this.subclassRoutes(route)), BY_CONVENTION + 1],
    ];
  }

  private subclassRoutes(route: Route): Route[] {
    const users = route.region ? this.usersOfName({ file: sourcePath(route.region.file), name: viewName(route) }) : [];
    return users.flatMap(({ file, name = "" }) => this.views.get(`${file} ${name}`) ?? []);
  }

  private mentions(file: string, what: RegExp): Reached[] {
    return this.definitionsOf(file).flatMap(({ name, text }) => (name && what.test(text) ? [{ file, name }] : []));
  }

  private holdersOf(text: string): string[] {
    const { files, root } = this;
    files.ledger?.note(SITE_HOLDERS, root, text);
    return unrecorded(files, () =>
      (this.listed ??= SITE_FILES.answer(files, root, "")).filter((file) => this.textOf(file).includes(text)),
    );
  }

  private textOf(file: string): string {
    this.files.ledger?.note(TEXT, file);
    const text = this.texts.get(file) ?? this.files.read(file) ?? "";
    this.texts.set(file, text);
    return text;
  }

  private definitionsOf(file: string): readonly Definition[] {
    const definitions = this.definitions.get(file) ?? definitionsIn(this.textOf(file));
    this.definitions.set(file, definitions);
    return definitions;
  }
}

/** Among the routes of one view, a list sends the most, and the admin's pages for history and deleting say the least. */
export function interestOf({ name = "" }: Route): number {
  return /[-_](change)?list$/.test(name) ? 2 : /_(history|delete)$/.test(name) || name === "" ? 0 : 1;
}
