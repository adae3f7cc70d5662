import type { Interpreter } from "../interpreter";
import type { Class } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { asClass, asString, classMethod, fn, IDENTITY, method, nativeClass, type Members } from "../objects/native";
import { DICT, LIST, OBJECT, PROPERTY, SET, TUPLE, TYPE, typeOf } from "../objects/types";
import { Instance, Sentinel, TypeAlias, Unknown, type Value } from "../objects/value";
import { typed } from "../runtime/annotations";
import { undecided } from "../runtime/operators";
import { ABSTRACT_COLLECTIONS, namedTupleMembers } from "./collections";

/** A form such as `Optional`, which only means something with a subscript. */
function form(meaning: (args: readonly Value[]) => Value): Instance {
  const subscript = method((_, { args: [index = null] }) => meaning(index instanceof Tuple ? index.items : [index]));
  return new Instance(nativeClass("typing._SpecialForm", [], { __getitem__: subscript }));
}

/** The names that a class body annotates. */
export function annotatedNames(cls: Class): [name: string, annotation: string][] {
  const annotations = cls.attributes.get("__annotations__");
  return annotations instanceof Dict
    ? annotations.entries().map(([name, text]) => [asString(name), asString(text)])
    : [];
}

const NAMED_TUPLE = nativeClass(
  "typing.NamedTuple",
  [TUPLE],
  {
    __init_subclass__: classMethod((cls) => {
      const names = annotatedNames(cls).map(([name]) => name);
      if (names.length > 0 && cls.bases.includes(NAMED_TUPLE))
        cls.define(namedTupleMembers(names, new Map(cls.attributes.entries())));
      return null;
    }),
  },
  { isFrozen: true },
);

export function typingModule(): Members {
  const first = form(([type = null]) => type);
  const vague = form(() => OBJECT);
  const variable = fn((call) => call.keywords.get("bound") ?? new TypeAlias(OBJECT, []));
  return {
    ...ABSTRACT_COLLECTIONS,
    TYPE_CHECKING: false,
    Any: OBJECT,
    List: LIST,
    Dict: DICT,
    Set: SET,
    FrozenSet: SET,
    Tuple: TUPLE,
    Type: TYPE,
    Self: new Sentinel("Self"),
    Optional: form((args) => new TypeAlias(undefined, [...args, null])),
    Union: form((args) => new TypeAlias(undefined, args)),
    Annotated: first,
    ClassVar: first,
    Final: first,
    Required: first,
    NotRequired: first,
    Literal: vague,
    Generic: nativeClass("typing.Generic"),
    Protocol: nativeClass("typing.Protocol"),
    NamedTuple: NAMED_TUPLE,
    TypedDict: nativeClass("typing.TypedDict", [DICT], { __new__: fn((call) => call.py.apply(DICT, call.shift()[1])) }),
    TypeVar: variable,
    ParamSpec: variable,
    NewType: fn(() => IDENTITY),
    cast: fn((call) => {
      const [type, value] = call.bind("typ", "val");
      const { frame } = call.site;
      return value instanceof Unknown && !value.cls && frame ? typed(value, type, frame) : value;
    }),
    overload: IDENTITY,
    override: IDENTITY,
    final: IDENTITY,
    no_type_check: IDENTITY,
    runtime_checkable: IDENTITY,
  };
}

export function abcModule(): Members {
  const registered = new Dict();
  // What is registered with a class belongs to its bases too.
  const register = (base: Class, cls: Class): void =>
    base.mro.forEach((each) => registered.set(new Tuple([each, cls]), true));
  const takes = (py: Interpreter, base: Value, cls: Class): boolean | undefined =>
    cls.mro.some((each) => registered.has(new Tuple([base, each]))) || py.isSubclass(cls, base);
  // In a base, since a native class's own `__instancecheck__` is asked about instances of that class itself.
  const registry = nativeClass("abc.Registry", [TYPE], {
    register: method((self, { args: [cls] }) => (register(asClass(self), asClass(cls)), asClass(cls))),
    __instancecheck__: method(
      (self, { py, site, args: [value = null] }) =>
        (takes(py, self, typeOf(value)) === true || py.isInstance(value, self)) ?? undecided(site),
    ),
    __subclasscheck__: method((self, { py, site, args: [cls] }) => takes(py, self, asClass(cls)) ?? undecided(site)),
  });
  return {
    ABCMeta: nativeClass("abc.ABCMeta", [registry]),
    ABC: nativeClass("abc.ABC"),
    abstractmethod: IDENTITY,
    abstractproperty: PROPERTY,
  };
}
