import {
  type Block,
  Class,
  type Expression,
  expressionsOf,
  fn,
  Instance,
  isInstalledCode,
  type Module,
} from "../../python";
import {
  namesBoundBy,
  partsOf,
  type Place,
  plain,
  type Range,
  type SourceFile,
  statementsAt,
  targetsOf,
  type Value,
} from "../../python";
import type { Django } from "../context";
import { option } from "../fields/attributes";
import { wrapMethod } from "./wrap";

// A serializer's field and an entry of `list_display` send statements, though no line of the project runs.

interface Declaration {
  readonly source: SourceFile;
  /** A node of the syntax tree, which moves with an edit. */
  readonly range: Range;
}

/** The text `name` in one of a class body's lists, or in those of a class inside it. */
function entryIn(body: Block, lists: RegExp, name: string): Expression | undefined {
  const entries = body.flatMap((node): Expression[] => {
    if (node.kind === "class") return [entryIn(node.body, lists, name) ?? []].flat();
    return node.kind === "assign" && namesBoundBy(node).some((each) => lists.test(each))
      ? expressionsOf(node).flatMap(partsOf)
      : [];
  });
  return entries.find((node) => node.kind === "constant" && node.value === name);
}

/** Where the project's own classes among these bases declare a name. Else the name of the nearest of them. */
function findDeclaration(
  { py }: Django,
  cls: Class,
  name: string,
  lists: RegExp,
  isAssigned: boolean,
): Declaration | undefined {
  const statements = cls.mro.flatMap(({ facts: { span } }) => {
    const source = span && !isInstalledCode(span.file) ? py.sources.parse(span.file) : undefined;
    const node = source && span && statementsAt(source.body, span.start).findLast(({ kind }) => kind === "class");
    return source && node?.kind === "class" ? [{ source, node }] : [];
  });
  const first = (pick: (body: Block) => Range | undefined): Declaration | undefined =>
    statements.flatMap(({ source, node }) => [pick(node.body) ?? []].flat().map((range) => ({ source, range })))[0];
  const assigned = (body: Block): Range | undefined =>
    body.flatMap(targetsOf).find((target) => target.kind === "name" && target.name === name);
  const [nearest] = statements;
  return (
    (isAssigned ? first(assigned) : undefined) ??
    first((body) => entryIn(body, lists, name)) ??
    (nearest && { source: nearest.source, range: nearest.node.name })
  );
}

/** Runs work as a call from the place where `owner`'s class declares `name`. */
function declaredCalls(
  dj: Django,
  lists: RegExp,
  isAssigned: boolean,
): (owner: Value | undefined, name: Value | undefined, work: () => Value) => Value {
  const known = new WeakMap<Class, Map<string, Declaration | undefined>>();
  return (owner, given, work) => {
    const [{ tracer }, name] = [dj.py, plain(given ?? null)];
    if (!tracer || !(owner instanceof Instance) || typeof name !== "string" || name === "") return work();
    const { cls } = owner;
    const byName = known.get(cls) ?? new Map<string, Declaration | undefined>();
    if (!byName.has(name)) known.set(cls, byName.set(name, findDeclaration(dj, cls, name, lists, isAssigned)));
    const { source, range } = byName.get(name) ?? {};
    const place: Place | undefined = source && range && { source, start: range.start, end: range.end };
    return place ? tracer.through(place, `${cls.name}.${name}`, false, work) : work();
  };
}

/** For each of REST framework's modules that has fields. */
export function serializerAdapter(dj: Django): (module: Module) => void {
  const through = declaredCalls(dj, /^fields$/, true);
  const active = new Set<Value>();
  const around = (field: Value, _: unknown, run: () => Value): Value => {
    // A method may call its base's.
    if (active.has(field)) return run();
    active.add(field);
    try {
      return through(option(field, "parent"), option(field, "field_name"), run);
    } finally {
      active.delete(field);
    }
  };
  return (module) => {
    for (const name of module.attributes.names())
      for (const method of ["get_attribute", "to_representation"]) wrapMethod(module, name, method, around);
  };
}

/** The admin reads each cell of a list, and each read-only field of a form, through one function. */
export function adaptAdmin(dj: Django, { attributes }: Module): void {
  const through = declaredCalls(dj, /^(list_display|readonly_fields)$/, false);
  const original = attributes.get("lookup_field") ?? null;
  attributes.set(
    "lookup_field",
    fn((call) =>
      through(call.args[2] ?? call.keywords.get("model_admin"), call.args[0], () => dj.py.apply(original, call)),
    ),
  );
}
