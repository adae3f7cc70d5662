import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import type { Class } from "../objects/class";
import { Dict, List, PySet, Sequence, Tuple } from "../objects/containers";
import { asClass, fn, method, nativeClass, Slot, type Members } from "../objects/native";
import { DICT, FUNCTION, MODULE, NONE_TYPE, OBJECT, typeOf } from "../objects/types";
import { BoundMethod, Holder, Instance, type Value } from "../objects/value";
import { specialMethod, storeAttribute } from "../runtime/attributes";
import { every, equal, undecided } from "../runtime/operators";
import { fieldValues } from "./collections";
import { annotatedNames } from "./typing";

/** The keywords of a `field(…)`. */
const FIELD = new Slot<ReadonlyMap<string, Value>>("a dataclass field");

function fieldNames(cls: Class): string[] {
  const annotated = cls.mro
    .toReversed()
    .flatMap((each) => (each.attributes.has("__dataclass_fields__") ? annotatedNames(each) : []));
  return [...new Set(annotated.filter(([, type]) => !/\b(ClassVar|KW_ONLY)\b/.test(type)).map(([name]) => name))];
}

function dataclass(cls: Class, flags: ReadonlyMap<string, Value>): Class {
  cls.attributes.set("__dataclass_fields__", new Dict());
  const names = fieldNames(cls);
  const options = new Map(names.map((name) => [name, FIELD.get(cls.lookup(name))]));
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
    if (cls.ownerOf("__post_init__")) py.callMethod(self, "__post_init__");
    return null;
  });
  const equals = method((self, { py, site, args: [other = null] }) => {
    if (typeOf(self) !== typeOf(other)) return false;
    return (
      every(names, (name) => equal(py, py.getAttribute(self, name), py.getAttribute(other, name))) ?? undecided(site)
    );
  });
  if (flags.get("init") !== false && !cls.attributes.has("__init__")) cls.attributes.set("__init__", initialize);
  if (flags.get("eq") !== false && !cls.attributes.has("__eq__")) cls.attributes.set("__eq__", equals);
  return cls;
}

export function dataclassesModule(): Members {
  const decorator = fn(({ args: [cls], keywords }) =>
    cls === undefined
      ? fn(({ args: [later] }) => dataclass(asClass(later), keywords))
      : dataclass(asClass(cls), keywords),
  );
  const entriesOf = (py: Interpreter, self: Value): [string, Value][] =>
    fieldNames(typeOf(self)).map((name) => [name, py.getAttribute(self, name)]);
  return {
    dataclass: decorator,
    asdict: pure(({ py, args: [self = null] }) => new Dict(entriesOf(py, self))),
    field: fn((call) => FIELD.create(OBJECT, call.keywords)),
    replace: fn((call) => {
      const [self, changes] = call.bind("obj", "**");
      return self instanceof Instance
        ? call.py.call(self.cls, [], new Map([...entriesOf(call.py, self), ...changes]))
        : self;
    }),
  };
}

/** `inner` gives what stands for each part in the copy. */
export function copied(value: Value, inner: (part: Value) => Value, seen?: Map<Value, Value>): Value {
  if (value instanceof Dict)
    return new Dict(value.entries().map(([key, item]) => [key, inner(item)])).withMore(value.more);
  if (value instanceof PySet) return new PySet(value.keys()).withMore(value.more);
  if (value instanceof Sequence)
    return new (value instanceof Tuple ? Tuple : List)(value.items.map(inner)).withMore(value.more);
  if (!(value instanceof Instance) || value.attributes.has("_name_")) return value;
  const copy = new Instance(value.cls, value.span);
  seen?.set(value, copy);
  copy.payloads = value.payloads;
  copy.identity = value.identity;
  if (value.plain !== undefined) copy.plain = copied(value.plain, inner, seen);
  for (const [name, part] of value.attributes.entries()) copy.attributes.set(name, inner(part));
  return copy;
}

export function copyModule(): Members {
  return {
    copy: fn(({ py, args: [value = null] }) => {
      const own = value instanceof Instance ? specialMethod(py, value, "__copy__") : undefined;
      return own === undefined ? copied(value, (part) => part) : py.call(own);
    }),
    deepcopy: fn(({ py, args: [value = null] }) => {
      const seen = new Map<Value, Value>();
      const deep = (part: Value): Value => {
        py.spend(1);
        const own = part instanceof Instance && part.cls.ownerOf("__deepcopy__")?.facts.isNative;
        if (own) return py.callMethod(part, "__deepcopy__", [new Dict()]);
        return seen.get(part) ?? py.nested(() => copied(part, deep, seen));
      };
      return deep(value);
    }),
  };
}

export { contextlibModule } from "./contextlib";

export function typesModule(): Members {
  const keep = method((self, call) => {
    for (const entry of call.bind("**")[0]) if (self instanceof Holder) self.attributes.set(...entry);
    return null;
  });
  return {
    SimpleNamespace: nativeClass("types.SimpleNamespace", [], { __init__: keep }),
    MappingProxyType: DICT,
    MethodType: fn((call) => new BoundMethod(...call.bind("function", "instance"))),
    FunctionType: FUNCTION,
    ModuleType: MODULE,
    NoneType: NONE_TYPE,
  };
}
