import { Raised } from "../../values/errors";
import { updateDict } from "../builtins/mappings";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import type { Class } from "../objects/class";
import { Dict, List, PySet, Tuple } from "../objects/containers";
import { asClass, fn, type Members, method, nativeClass } from "../objects/native";
import { BYTES, DICT, FROZENSET, FUNCTION, GENERATOR, LIST, SET, STR, TUPLE, typeOf } from "../objects/types";
import { NOT_IMPLEMENTED, type Value } from "../objects/value";
import { unlessRaises } from "../runtime/exceptions";
import { getItem, listOf, mappingOf, setItem } from "../runtime/items";
import { steppedThrough } from "../runtime/lazy";
import { compare } from "../runtime/operators";

/** An abstract class that built-in types belong to, and any class with all the `telling` methods. */
function abstract(name: string, bases: readonly Class[], members: readonly Class[], ...telling: string[]): Class {
  const mark = `__registered_as_${name}__`;
  const hook = fn(({ args: [given] }) => {
    const cls = asClass(given);
    const isTold = telling.length > 0 && telling.every((each) => (cls.lookup(each) ?? null) !== null);
    return isTold || cls.lookup(mark) === true || members.some((each) => cls.extends(each));
  });
  // The classes are shared by all projects, so a registration is kept on the class that is registered.
  const register = fn(({ args: [given] }) => (asClass(given).attributes.set(mark, true), asClass(given)));
  return nativeClass(`collections.abc.${name}`, bases, { __subclasshook__: hook, register }, { isFrozen: true });
}

/** Methods that work as those of a built-in container with the same items. */
function asIf(snapshot: (self: Value, py: Interpreter) => Value, names: string): Members {
  const like = (name: string): Value => method((self, { py, args }) => py.callMethod(snapshot(self, py), name, args));
  return Object.fromEntries(names.split(" ").map((name) => [name, like(name)]));
}

/** The entries of a mapping that has only `__iter__` and `__getitem__` of its own. */
function entriesOf(self: Value, py: Interpreter): Dict {
  const { items, more } = py.contents(self);
  return new Dict(items.map((key) => [key, getItem(py, self, key)])).withMore(more);
}

const valueAt = (self: Value, { py, args: [key = null] }: Call): Value | undefined =>
  unlessRaises(py, "KeyError", () => getItem(py, self, key));

const remove = (py: Interpreter, self: Value, key: Value): Value => py.callMethod(self, "__delitem__", [key]);

const ITERABLE = abstract("Iterable", [], [GENERATOR, BYTES, STR], "__iter__");
const COLLECTION = abstract("Collection", [ITERABLE], [BYTES, STR], "__len__", "__iter__");

const MAPPING: Class = abstract("Mapping", [COLLECTION], [DICT]).define({
  ...asIf(entriesOf, "values items"),
  keys: method((self, { py }) => {
    const { items, more } = py.contents(self);
    return py.callMethod(new Dict(items.map((key) => [key, null])).withMore(more), "keys");
  }),
  get: method((self, call) => {
    const value = valueAt(self, call);
    return value === undefined ? (call.bind("key", "default?")[1] ?? null) : value;
  }),
  __contains__: method((self, call) => valueAt(self, call) !== undefined),
  __eq__: method((self, { py, args: [other = null] }) =>
    py.isInstance(other, MAPPING) ? compare(py, "==", entriesOf(self, py), mappingOf(py, other)) : NOT_IMPLEMENTED,
  ),
});

const MUTABLE_MAPPING = abstract("MutableMapping", [MAPPING], [DICT]).define({
  pop: method((self, call) => {
    const [key, fallback] = call.bind("key", "default?");
    const value = fallback === undefined ? getItem(call.py, self, key) : valueAt(self, call);
    if (value === undefined) return fallback ?? null;
    remove(call.py, self, key);
    return value;
  }),
  popitem: method((self, { py }) => {
    const [key] = py.iterate(self);
    if (key === undefined) throw new Raised("KeyError", "The mapping is empty.");
    return new Tuple([key, py.callMethod(self, "pop", [key])]);
  }),
  setdefault: method((self, call) => {
    const [key, fallback = null] = call.bind("key", "default?");
    const value = valueAt(self, call);
    if (value === undefined) setItem(call.py, self, key, fallback);
    return value === undefined ? fallback : value;
  }),
  update: method((self, call) => {
    const given = updateDict(new Dict(), call);
    for (const key of call.py.iterate(given)) setItem(call.py, self, key, given.get(key) ?? null);
    return null;
  }),
  clear: method((self, { py }) => (py.iterate(self).forEach((key) => remove(py, self, key)), null)),
});

const SEQUENCE = abstract("Sequence", [COLLECTION], [LIST, TUPLE, STR, BYTES]).define({
  ...asIf((self, py) => listOf(py.contents(self)), "index count"),
  __iter__: method(
    (self, call) => steppedThrough(call.py, self, "__getitem__") ?? call.unknown("its items are not known"),
  ),
});

const MUTABLE_SEQUENCE = abstract("MutableSequence", [SEQUENCE], [LIST]).define({
  append: method((self, { py, args }) => py.callMethod(self, "insert", [py.callMethod(self, "__len__"), ...args])),
  extend: method((self, { py, args: [source = null] }) => {
    for (const item of py.iterate(source)) py.callMethod(self, "append", [item]);
    return null;
  }),
  __iadd__: method((self, { py, args }) => (py.callMethod(self, "extend", args), self)),
  pop: method((self, { py, args: [index = -1n] }) => {
    const item = getItem(py, self, index);
    remove(py, self, index);
    return item;
  }),
  remove: method((self, { py, args }) => remove(py, self, py.callMethod(self, "index", args))),
  clear: method((self, { py }) => (py.iterate(self).forEach(() => py.callMethod(self, "pop")), null)),
  reverse: method((self, { py }) => {
    py.iterate(self)
      .toReversed()
      .forEach((item, at) => setItem(py, self, BigInt(at), item));
    return null;
  }),
});

const membersOf = (self: Value, py: Interpreter): PySet => new PySet(py.iterate(self));

const combining = (name: string): Value =>
  method((self, { py, args }) =>
    py.call(typeOf(self), [new List([...py.iterate(py.callMethod(membersOf(self, py), name, args))])]),
  );

const ABSTRACT_SET: Class = abstract("Set", [COLLECTION], [SET, FROZENSET]).define({
  ...asIf(membersOf, "isdisjoint __le__ __ge__ __lt__ __gt__"),
  ...Object.fromEntries(["__or__", "__and__", "__sub__", "__xor__"].map((name) => [name, combining(name)])),
  __eq__: method((self, { py, args: [other = null] }) =>
    py.isInstance(other, ABSTRACT_SET) ? compare(py, "==", membersOf(self, py), membersOf(other, py)) : NOT_IMPLEMENTED,
  ),
});

const MUTABLE_SET = abstract("MutableSet", [ABSTRACT_SET], [SET]).define({
  remove: method(
    (self, { py, args }) => (py.callMethod(membersOf(self, py), "remove", args), py.callMethod(self, "discard", args)),
  ),
  clear: method((self, { py }) => (py.iterate(self).forEach((item) => py.callMethod(self, "discard", [item])), null)),
  __ior__: method((self, { py, args: [other = null] }) => {
    for (const item of py.iterate(other)) py.callMethod(self, "add", [item]);
    return self;
  }),
});

const isHashable = fn(({ args: [given] }) => {
  const cls = asClass(given);
  return cls.overrides("__hash__")
    ? cls.lookup("__hash__") !== null
    : ![LIST, DICT, SET].some((each) => cls.extends(each));
});

export const ABSTRACT_COLLECTIONS: Members = {
  Iterable: ITERABLE,
  Iterator: abstract("Iterator", [ITERABLE], [], "__next__").define({ __iter__: method((self) => self) }),
  Generator: GENERATOR,
  Collection: COLLECTION,
  Container: abstract("Container", [], [LIST, TUPLE, STR, BYTES], "__contains__"),
  Hashable: abstract("Hashable", [], []).define({ __subclasshook__: isHashable }),
  Reversible: abstract("Reversible", [ITERABLE], [LIST, TUPLE, STR, BYTES, DICT], "__reversed__"),
  Sized: abstract("Sized", [], [], "__len__"),
  Callable: abstract("Callable", [], [FUNCTION], "__call__"),
  Sequence: SEQUENCE,
  MutableSequence: MUTABLE_SEQUENCE,
  Set: ABSTRACT_SET,
  MutableSet: MUTABLE_SET,
  Mapping: MAPPING,
  MutableMapping: MUTABLE_MAPPING,
};
