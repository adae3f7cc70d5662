import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import { Class } from "../objects/class";
import { Dict, List, Tuple } from "../objects/containers";
import { asClass, fn, method, nativeClass, Slot, type Members } from "../objects/native";
import { OBJECT, typeOf } from "../objects/types";
import { Instance, NOT_IMPLEMENTED, Sentinel, Unknown, type Value } from "../objects/value";
import { storeAttribute } from "../runtime/attributes";
import { compare, every, equal, undecided } from "../runtime/operators";
import { fieldValues, recordText } from "./collections";
import { annotatedNames } from "./typing";

const MISSING = new Sentinel("MISSING");
const DESCRIPTION = nativeClass("dataclasses.Field", [], {}, { isFrozen: true, isPartial: true });
const ORDERINGS = { __lt__: "<", __le__: "<=", __gt__: ">", __ge__: ">=" };

/** The keywords of a `field(…)`. */
const FIELD = new Slot<ReadonlyMap<string, Value>>("a dataclass field");

function fieldNames(cls: Class): string[] {
  const annotated = cls.mro
    .toReversed()
    .flatMap((each) => (each.attributes.has("__dataclass_fields__") ? annotatedNames(each) : []));
  return [...new Set(annotated.filter(([, type]) => !/\b(ClassVar|KW_ONLY)\b/.test(type)).map(([name]) => name))];
}

/** What `fields()` tells of one. `given` is the keywords of its `field(…)`. */
function described(cls: Class, name: string, given: ReadonlyMap<string, Value> | undefined): Instance {
  const stated = given ? undefined : cls.lookup(name);
  const usual: Members = {
    name,
    type: new Unknown(`the type of ${name}`, "annotations are not evaluated"),
    default: stated === undefined ? MISSING : stated,
    default_factory: MISSING,
    metadata: new Dict(),
    init: true,
    repr: true,
    compare: true,
  };
  const field = new Instance(DESCRIPTION);
  for (const entry of [...Object.entries(usual), ...(given ?? [])]) field.attributes.set(...entry);
  return field;
}

const isRecord = (value: Value): boolean =>
  value instanceof Instance && value.cls.ownerOf("__dataclass_fields__") !== undefined;

function entriesOf(py: Interpreter, self: Value): [string, Value][] {
  return fieldNames(typeOf(self)).map((name) => [name, py.getAttribute(self, name)]);
}

/** A copy in which `pack` has replaced each dataclass, however deep. */
function unpacked(py: Interpreter, value: Value, pack: (entries: [string, Value][]) => Value): Value {
  const inner = (each: Value): Value => py.nested(() => unpacked(py, each, pack));
  if (isRecord(value)) return pack(entriesOf(py, value).map(([name, each]) => [name, inner(each)]));
  if (value instanceof List) return new List(value.items.map(inner)).withMore(value.more);
  if (value instanceof Tuple) return new Tuple(value.items.map(inner)).withMore(value.more);
  return value instanceof Dict
    ? new Dict(value.entries().map(([key, each]) => [key, inner(each)] as const)).withMore(value.more)
    : value;
}

function dataclass(cls: Class, flags: ReadonlyMap<string, Value>): Class {
  const table = new Dict();
  cls.attributes.set("__dataclass_fields__", table);
  const names = fieldNames(cls);
  const options = new Map(names.map((name) => [name, FIELD.get(cls.lookup(name))]));
  for (const name of names) table.set(name, described(cls, name, options.get(name)));
  if (!cls.attributes.has("__match_args__")) cls.attributes.set("__match_args__", new Tuple([...names]));
  const withFlag = (flag: string): string[] => names.filter((name) => options.get(name)?.get(flag) !== false);
  const initialize = method((self, call) => {
    const { py } = call;
    const fallback = (name: string): Value | undefined => {
      const given = options.get(name);
      const factory = given?.get("default_factory");
      if (factory !== undefined) return py.call(factory);
      return given
        ? given.get(given.get("init") === false && !given.has("default") ? "init" : "default")
        : cls.lookup(name);
    };
    fieldValues(call, names, fallback).forEach((value, at) => storeAttribute(py, self, names[at] ?? "", value));
    if (flags.get("frozen") === true && flags.get("eq") !== false && self instanceof Instance) {
      self.identity = (each) => {
        const hashed = new Tuple([cls, ...names.map((name) => each.attributes.get(name) ?? null)]);
        return { key: hashed.key, hashed };
      };
    }
    if (cls.ownerOf("__post_init__")) py.callMethod(self, "__post_init__");
    return null;
  });
  const equals = method((self, { py, site, args: [other = null] }) => {
    if (typeOf(self) !== typeOf(other)) return false;
    return (
      every(withFlag("compare"), (name) => equal(py, py.getAttribute(self, name), py.getAttribute(other, name))) ??
      undecided(site)
    );
  });
  if (flags.get("init") !== false && !cls.attributes.has("__init__")) cls.attributes.set("__init__", initialize);
  if (flags.get("eq") !== false && !cls.attributes.has("__eq__")) cls.attributes.set("__eq__", equals);
  const ordering = (operator: string): Value =>
    method((self, { py, site, args: [other = null] }) => {
      const keyOf = (each: Value): Tuple => new Tuple(withFlag("compare").map((name) => py.getAttribute(each, name)));
      return typeOf(self) === typeOf(other) ? compare(py, operator, keyOf(self), keyOf(other), site) : NOT_IMPLEMENTED;
    });
  for (const [name, operator] of flags.get("order") === true ? Object.entries(ORDERINGS) : [])
    cls.attributes.set(name, ordering(operator));
  if (flags.get("repr") !== false && !cls.attributes.has("__repr__"))
    cls.attributes.set("__repr__", recordText(withFlag("repr")));
  return cls;
}

export function dataclassesModule(): Members {
  const decorator = fn(({ args: [cls], keywords }) =>
    cls === undefined
      ? fn(({ args: [later] }) => dataclass(asClass(later), keywords))
      : dataclass(asClass(cls), keywords),
  );
  return {
    dataclass: decorator,
    asdict: pure(({ py, args: [self = null] }) => unpacked(py, self, (entries) => new Dict(entries))),
    astuple: pure(({ py, args: [self = null] }) =>
      unpacked(py, self, (entries) => new Tuple(entries.map(([, value]) => value))),
    ),
    MISSING,
    fields: pure(({ py, args: [subject = null] }) => {
      const table = py.getAttribute(subject instanceof Class ? subject : typeOf(subject), "__dataclass_fields__");
      return new Tuple([...py.iterate(py.callMethod(table, "values"))]);
    }),
    is_dataclass: pure(
      ({ py, args: [value = null] }) => py.findAttribute(value, "__dataclass_fields__") instanceof Dict,
    ),
    field: fn((call) => FIELD.create(OBJECT, call.keywords)),
    replace: fn((call) => {
      const [self, changes] = call.bind("obj", "**");
      return self instanceof Instance
        ? call.py.call(self.cls, [], new Map([...entriesOf(call.py, self), ...changes]))
        : self;
    }),
  };
}
