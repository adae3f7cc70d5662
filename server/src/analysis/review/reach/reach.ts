import { classOf, type Django } from "../../../django";
import type { Model } from "../../../orm/schema/model";
import type { Range, Sources } from "../../../python";
import { type Definition, definitionsOf, keyOf } from "./definitions";

/** Where a database shortens the name of a table, it keeps at least this much. */
const KEPT_OF_TABLE = 24;
/** An edit that spreads to more names than this leaves little to spare. */
const MOST_NAMES = 500;

/** One version of a project. */
export interface Reading {
  readonly sources: Sources;
  readonly django: Django;
}

const wordsIn = (text: string): string[] => text.match(/[\p{L}\p{N}_]+/gu) ?? [];
const tableOf = ({ table }: Model): string => table.toLowerCase().slice(0, KEPT_OF_TABLE);

/** What edits outside functions can affect: code that mentions a name which stands for something else now, and queries on some tables. */
export class Reach {
  /** The files with an edit whose effects can't be followed. Whatever has read one is outdated. */
  readonly opaque = new Set<string>();
  /** The files with a definition that has changed, or rests on one that has. */
  readonly touched = new Set<string>();
  private readonly names = new Set<string>();
  /** Those of plain fields, which matter only to their tables and to `getattr`. */
  private readonly fields = new Set<string>();
  /** A statement is affected if it has all the parts of any of these. */
  private readonly signs = new Map<string, readonly string[]>();
  /** As "file name". Any of their methods may read what has changed through `self`. */
  private readonly classes = new Set<string>();
  private readonly seen = new Set<string>();
  private readonly definitions = new Map<string, Definition[]>();
  private readonly models = new Map<string, Model[]>();

  /** `files` are the project's own Python files on either side. */
  constructor(
    private readonly known: Reading,
    private readonly wanted: Reading,
    readonly edited: ReadonlySet<string>,
    files: readonly string[],
  ) {
    for (const { django } of [known, wanted]) this.noteModels(django);
    for (const file of edited) this.compare(file);
    for (const name of this.names) {
      if (this.isBoundless) break;
      for (const file of files.filter((each) => wanted.sources.read(each)?.includes(name))) this.follow(name, file);
    }
  }

  get isBoundless(): boolean {
    return this.names.size > MOST_NAMES;
  }

  affectsCode(code: string): boolean {
    const asked = Array.from(code.matchAll(/(?:has|get)attr\([^()'"]*['"](\w+)/g), ([, name = ""]) => name);
    return wordsIn(code).some((word) => this.names.has(word)) || asked.some((name) => this.fields.has(name));
  }

  /** Where code reads an attribute that is named like an edited field. */
  fieldReads(code: string): number[] {
    return [...code.matchAll(/\.(\w+)/g)].filter(([, name = ""]) => this.fields.has(name)).map(({ index }) => index);
  }

  /** For the body of a function on the known side. */
  affectsBody(file: string, { start, end }: Range): boolean {
    const { sources } = this.known;
    const isInClass = ({ cls }: Definition): boolean =>
      cls !== undefined && cls.start <= start && start < cls.end && this.classes.has(`${file} ${cls.name}`);
    if (this.touched.has(file) && this.definitionsIn(this.known, file).some(isInClass)) return true;
    return this.affectsCode(sources.read(file)?.slice(start, end) ?? "");
  }

  affectsSql(sql: string): boolean {
    const text = sql.toLowerCase();
    return [...this.signs.values()].some((parts) => parts.every((part) => text.includes(part)));
  }

  /** For why a query had no SQL. */
  affectsFailure(message: string): boolean {
    return wordsIn(message).some((word) => word.split("__").some((part) => this.fields.has(part) || this.names.has(part)));
  }

  /** Each model is filed under its class and under all its bases. */
  private noteModels(django: Django): void {
    for (const model of django.schema.models) {
      for (const { name, facts } of classOf(django, model).mro) {
        const key = `${facts.span?.file ?? ""} ${name}`;
        const family = this.models.get(key) ?? [];
        this.models.set(key, family);
        family.push(model);
      }
    }
  }

  private definitionsIn(side: Reading, file: string): Definition[] {
    const key = `${String(side === this.known)} ${file}`;
    const found = this.definitions.get(key) ?? definitionsOf(side.sources, file);
    this.definitions.set(key, found);
    return found;
  }

  private compare(file: string): void {
    const [before, after] = [this.definitionsIn(this.known, file), this.definitionsIn(this.wanted, file)];
    const [oldKeys, newKeys] = [new Set(before.map(keyOf)), new Set(after.map(keyOf))];
    const isKept = (each: Definition): boolean => oldKeys.has(keyOf(each)) && newKeys.has(keyOf(each));
    const orderOf = (all: readonly Definition[]): string =>
      all
        .filter((each) => isKept(each) && each.kind !== "import")
        .map(keyOf)
        .join("\0");
    if (orderOf(before) !== orderOf(after)) this.opaque.add(file);
    const binds = (all: readonly Definition[], name = ""): boolean =>
      all.some(({ cls, names, text }) => !cls && (names.includes(name) || /\bimport\s*\*/.test(text)));
    for (const each of [...before, ...after].filter((definition) => !isKept(definition))) {
      // A name that is only imported on one side is used by edited code alone.
      const isLone = each.kind === "import" && !(binds(before, each.names[0]) && binds(after, each.names[0]));
      if (!isLone) this.touch(file, each);
    }
  }

  private follow(name: string, file: string): void {
    for (const each of this.definitionsIn(this.wanted, file))
      if (!each.names.includes(name) && wordsIn(each.text).includes(name)) this.touch(file, each);
  }

  private touch(file: string, definition: Definition): void {
    const { kind, names, cls } = definition;
    const key = `${file}\0${keyOf(definition)}`;
    if (this.seen.has(key) || names.includes("__all__")) return;
    this.seen.add(key);
    this.touched.add(file);
    // Django finds settings and an app's configuration by itself.
    const isSetting = (name: string): boolean =>
      name === name.toUpperCase() && [this.known, this.wanted].some(({ django }) => django.settings.isStated(name));
    if (kind === "effect" || names.some(isSetting) || file.endsWith("/apps.py")) this.opaque.add(file);
    const family = cls && this.models.get(`${file} ${cls.name}`);
    if (family) this.touchModels(file, definition, family);
    else if (cls) this.touchClass(file, cls);
    else for (const name of names) this.names.add(name);
  }

  /** A decorator may hand a class to code that never names it, as a search index is. That code serves the models that it names. */
  private touchClass(file: string, cls: NonNullable<Definition["cls"]>): void {
    if (this.classes.has(`${file} ${cls.name}`)) return;
    this.classes.add(`${file} ${cls.name}`);
    this.names.add(cls.name);
    if (!cls.isDecorated) return;
    const sides = [this.known, this.wanted];
    const members = sides.flatMap((side) => this.definitionsIn(side, file)).filter((each) => each.cls?.name === cls.name);
    const words = new Set(members.flatMap(({ text }) => wordsIn(text)));
    const named = sides.flatMap(({ django }) => django.schema.models.filter(({ name }) => words.has(name)));
    if (named.length === 0) this.opaque.add(file);
    for (const model of named) this.sign(tableOf(model));
  }

  private touchModels(file: string, { kind, names, text }: Definition, family: readonly Model[]): void {
    const [name = ""] = names;
    const isOnBothSides = (): boolean =>
      [this.known, this.wanted].every((side) => this.definitionsIn(side, file).some(({ cls }) => cls?.name === name));
    // Other bases bring members that aren't written here, and Python calls a special method without its name.
    if (kind === "header" ? isOnBothSides() : /^__.*__$/.test(name)) this.opaque.add(file);
    const fields = family
      .flatMap((model) => [...model.fields, ...model.manyToMany, ...model.genericFields])
      .filter((field) => kind === "header" || names.includes(field.name));
    for (const model of family) this.sign(tableOf(model));
    const targets = new Set(fields.flatMap(({ relation }) => (relation && "to" in relation ? relation.to : [])));
    for (const model of this.wanted.django.schema.models) if (targets.has(model.key)) this.sign(tableOf(model), "delete from");
    if (name === "Meta") {
      // Ordering by a relation is spelled out into its model's ordering.
      for (const { field } of family.flatMap(({ reverseRelations }) => reverseRelations))
        this.sign(tableOf(field.model), "order by");
    } else if (kind !== "header" && fields.length > 0 && fields.every(({ relation }) => !relation)) {
      for (const each of names) this.fields.add(each);
    } else if (kind !== "value" || fields.length > 0 || !/manager\b/i.test(text)) for (const each of names) this.names.add(each);
  }

  private sign(...parts: readonly string[]): void {
    this.signs.set(parts.join("\0"), parts);
  }
}
