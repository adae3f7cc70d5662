import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import type { Class } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { asClass, fn, method, nativeClass, Slot, type Members } from "../objects/native";
import { DICT, FUNCTION, GENERATOR, MODULE, NONE_TYPE, OBJECT, PROPERTY, typeOf } from "../objects/types";
import { BoundMethod, Holder, Instance, TypeAlias, type Value } from "../objects/value";
import { storeAttribute } from "../runtime/attributes";
import { every, equal, undecided } from "../runtime/operators";
import { fieldValues } from "./collections";
import { isBuiltin, isMethod } from "./inspect";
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
    astuple: pure(({ py, args: [self = null] }) => new Tuple(entriesOf(py, self).map(([, value]) => value))),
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

export { copied, copyModule } from "./copy";
export { contextlibModule } from "./contextlib";

export function typesModule(): Members {
  const keep = method((self, call) => {
    for (const entry of call.bind("**")[0]) if (self instanceof Holder) self.attributes.set(...entry);
    return null;
  });
  const builtin = nativeClass("types.BuiltinFunctionType", [], {
    __instancecheck__: pure(({ py, args: [value = null] }) => isBuiltin(py, value)),
  });
  return {
    SimpleNamespace: nativeClass("types.SimpleNamespace", [], { __init__: keep }),
    MappingProxyType: DICT,
    MethodType: nativeClass("types.MethodType", [], {
      __new__: fn((call) => new BoundMethod(...call.shift()[1].bind("function", "instance"))),
      __instancecheck__: pure(({ args: [value = null] }) => isMethod(value)),
    }),
    BuiltinFunctionType: builtin,
    BuiltinMethodType: builtin,
    GeneratorType: GENERATOR,
    LambdaType: FUNCTION,
    GenericAlias: fn(
      ({ args: [origin, index = null] }) => new TypeAlias(origin, index instanceof Tuple ? index.items : [index]),
    ),
    DynamicClassAttribute: PROPERTY,
    FunctionType: FUNCTION,
    ModuleType: MODULE,
    NoneType: NONE_TYPE,
  };
}
