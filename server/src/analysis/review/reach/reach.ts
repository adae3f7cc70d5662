import { classOf, type Django } from "../../../django";
import type { Model } from "../../../orm/schema/model";
import type { Range, Sources } from "../../../python";
import { type Definition, definitionsOf, keyOf } from "./definitions";

/** Where a database shortens the name of a table, it keeps at least this much. */
const KEPT_OF_TABLE = 24;
/** Whatever calls one of these on a model sends a statement about its table, or doesn't call it by name. */
const KNOWN_BY_TABLE = /^(a?(save|delete)|Meta|__\w+__)$/;

/** One version of a project. */
export interface Reading {
  readonly sources: Sources;
  readonly django: Django;
}

/** The body of a function on the known side. */
export interface Body extends Range {
  readonly isEdited: boolean;
}

const wordsIn = (text: string): string[] => text.match(/[\p{L}\p{N}_]+/gu) ?? [];
const attributesIn = (text: string): RegExpExecArray[] => [
  ...text.matchAll(/(?<=\.|(?:has|get)attr\([\w.]+, *['"])[\p{L}\p{N}_]+/gu),
];
const tableOf = ({ table }: Model): string => table.toLowerCase().slice(0, KEPT_OF_TABLE);

/**
 * What edits of the code that Django starts with can affect: code that mentions a name which stands for something else now, and
 * queries on some tables.
 */
export class Reach {
  /** The files whose outline counts as changed for whatever has read it. */
  readonly opaque = new Set<string>();
  /** Those at the top of a file. */
  private readonly names = new Set<string>();
  /** Of models. A plain field matters to no function that only passes its value on. */
  private readonly members = new Map<string, { readonly isPlainField: boolean }>();
  /** A statement is affected if it has all the parts of any of these. */
  private readonly signs = new Map<string, readonly string[]>();
  /** By file. Any of their methods may read what has changed through `self`. */
  private readonly classes = new Map<string, Set<string>>();
  private readonly seen = new Set<string>();
  private readonly definitions = new Map<string, Definition[]>();
  private readonly models = new Map<string, Model[]>();

  /** `files` are the project's own on either side. `started` has those that Django starts with, and the functions that this runs. */
  constructor(
    private readonly known: Reading,
    private readonly wanted: Reading,
    files: readonly string[],
    private readonly started: ReadonlyMap<string, readonly Body[]>,
  ) {
    for (const { django } of [known, wanted]) this.noteModels(django);
    for (const [file, bodies] of started) {
      if (known.sources.read(file) !== wanted.sources.read(file)) this.compare(file);
      for (const body of bodies) if (body.isEdited) this.touchAround(file, body);
    }
    for (const name of this.names)
      for (const file of files) if (wanted.sources.read(file)?.includes(name)) this.follow(name, file);
  }

  mentionsName(code: string): boolean {
    return this.names.size > 0 && wordsIn(code).some((word) => this.names.has(word));
  }

  /** Where code reads an attribute that is named like an edited member of a model. */
  memberReads(code: string): number[] {
    return attributesIn(code).flatMap(({ 0: name, index }) => (this.members.has(name) ? index : []));
  }

  hasChangedClass(file: string): boolean {
    return this.classes.has(file);
  }

  affectsBody(file: string, body: Body): boolean {
    const code = this.known.sources.read(file)?.slice(body.start, body.end) ?? "";
    return (
      body.isEdited ||
      this.classes.get(file)?.has(this.around(file, body)?.cls?.name ?? "") === true ||
      this.mentionsName(code) ||
      attributesIn(code).some(([name]) => this.members.get(name)?.isPlainField === false)
    );
  }

  affectsSql(sql: string): boolean {
    const text = sql.toLowerCase();
    return [...this.signs.values()].some((parts) => parts.every((part) => text.includes(part)));
  }

  /** For the reason why a query had no SQL. */
  affectsFailure(reason: string): boolean {
    return wordsIn(reason.replaceAll("__", " ")).some((word) => this.members.has(word) || this.names.has(word));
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

  private around(file: string, body: Range): Definition | undefined {
    return this.definitionsIn(this.known, file).find(({ start, end }) => start <= body.start && body.start < end);
  }

  private compare(file: string): void {
    const [before, after] = [this.definitionsIn(this.known, file), this.definitionsIn(this.wanted, file)];
    const [oldKeys, newKeys] = [new Set(before.map(keyOf)), new Set(after.map(keyOf))];
    const isKept = (each: Definition): boolean => oldKeys.has(keyOf(each)) && newKeys.has(keyOf(each));
    const orderOf = (all: readonly Definition[]): string =>
      all.flatMap((each) => (isKept(each) && each.kind !== "import" ? keyOf(each) : [])).join("\0");
    if (orderOf(before) !== orderOf(after)) this.opaque.add(file);
    const binds = (all: readonly Definition[], name = ""): boolean =>
      all.some(({ kind, cls, names }) => (!cls || kind === "header") && names.includes(name));
    for (const each of [...before, ...after].filter((definition) => !isKept(definition))) {
      // A name that is only imported on one side is used by edited code alone.
      const isLone = each.kind === "import" && !(binds(before, each.names[0]) && binds(after, each.names[0]));
      if (!isLone) this.touch(file, each);
    }
  }

  private follow(name: string, file: string): void {
    const { known, wanted } = this;
    const bodies = this.started.get(file);
    const users = this.definitionsIn(wanted, file).filter(
      ({ names, text }) => !names.includes(name) && wordsIn(text).includes(name),
    );
    // The cache knows who has used any other module.
    if (!bodies && users.length > 0) this.opaque.add(file);
    for (const each of bodies ? users : []) this.touch(file, each);
    for (const body of bodies ?? [])
      if (wordsIn(known.sources.read(file)?.slice(body.start, body.end) ?? "").includes(name))
        this.touchAround(file, body);
  }

  /** A function that runs as Django starts may leave what it works out anywhere. A model's method leaves it in the model. */
  private touchAround(file: string, body: Range): void {
    const definition = this.around(file, body);
    if (definition) this.touch(file, definition);
    else this.opaque.add(file);
  }

  private touch(file: string, definition: Definition): void {
    const { kind, names, cls } = definition;
    const key = `${file}\0${keyOf(definition)}`;
    if (this.seen.has(key) || names.includes("__all__")) return;
    this.seen.add(key);
    // Django finds settings and an app's configuration by itself.
    const isSetting = (name: string): boolean =>
      name === name.toUpperCase() && [this.known, this.wanted].some(({ django }) => django.settings.isStated(name));
    if (kind === "effect" || names.some(isSetting) || file.endsWith("/apps.py")) this.opaque.add(file);
    const family = cls && this.models.get(`${file} ${cls.name}`);
    if (family) this.touchModels(definition, family);
    else if (cls) this.touchClass(file, cls);
    else for (const name of names) this.names.add(name);
  }

  /** A decorator may hand a class to code that never names it, as a search index is. That code serves the models that it names. */
  private touchClass(file: string, { name, isDecorated }: NonNullable<Definition["cls"]>): void {
    this.classes.set(file, (this.classes.get(file) ?? new Set<string>()).add(name));
    this.names.add(name);
    if (!isDecorated) return;
    const sides = [this.known, this.wanted];
    const members = sides.flatMap((side) => this.definitionsIn(side, file)).filter(({ cls }) => cls?.name === name);
    const words = new Set(members.flatMap(({ text }) => wordsIn(text)));
    const named = sides.flatMap(({ django }) => django.schema.models.filter((model) => words.has(model.name)));
    if (named.length === 0) this.opaque.add(file);
    for (const model of named) this.sign(tableOf(model));
  }

  private touchModels({ kind, names, text }: Definition, family: readonly Model[]): void {
    const fields = family
      .flatMap((model) => [...model.fields, ...model.manyToMany, ...model.genericFields])
      .filter(({ name }) => kind === "header" || names.includes(name));
    const targets = new Set(fields.flatMap(({ relation }) => (relation && "to" in relation ? relation.to : [])));
    for (const model of family) this.sign(tableOf(model));
    for (const model of this.wanted.django.schema.models)
      if (targets.has(model.key)) this.sign(tableOf(model), "delete from");
    // Ordering by a relation is spelled out into its model's ordering.
    if (kind === "header" || names.includes("Meta"))
      for (const { field } of family.flatMap(({ reverseRelations }) => reverseRelations))
        this.sign(tableOf(field.model), "order by");
    if (kind === "header" || (kind === "value" && fields.length === 0 && /manager\b/i.test(text))) return;
    const isPlainField = fields.length > 0 && fields.every(({ relation }) => !relation);
    for (const name of names.filter((each) => !KNOWN_BY_TABLE.test(each)))
      this.members.set(name, { isPlainField: isPlainField && this.members.get(name)?.isPlainField !== false });
  }

  private sign(...parts: readonly string[]): void {
    this.signs.set(parts.join("\0"), parts);
  }
}
