import { creator } from "../builtins/lifting";
import { updateDict } from "../builtins/mappings";
import { sortedItems } from "../builtins/sequences";
import type { Call } from "../objects/call";
import type { Class } from "../objects/class";
import { Dict, List, Sequence, Tuple } from "../objects/containers";
import {
  asClass,
  asInteger,
  asString,
  classMethod,
  fn,
  type Members,
  method,
  nativeClass,
  optional,
  property,
} from "../objects/native";
import { BYTES, DICT, FUNCTION, GENERATOR, LIST, SET, STR, TUPLE, typeOf } from "../objects/types";
import { plain, Unknown, type Value } from "../objects/value";
import { getItem, mappingOf, setItem } from "../runtime/items";
import { binary } from "../runtime/operators";

/** An abstract class that built-in types belong to, and any class with the `telling` method. */
function abstract(name: string, bases: readonly Class[], members: readonly Class[], telling?: string): Class {
  const hook = fn(({ args: [given] }) => {
    const cls = asClass(given);
    return members.some((each) => cls.extends(each)) || (telling !== undefined && cls.ownerOf(telling) !== undefined);
  });
  return nativeClass(
    `collections.abc.${name}`,
    bases,
    { __subclasshook__: hook },
    { isFrozen: true, isPartial: telling === undefined },
  );
}

const ITERABLE = abstract("Iterable", [], [GENERATOR, BYTES], "__iter__");

/** The entries of a mapping that has only `__iter__` and `__getitem__` of its own. */
function entriesOf(self: Value, { py }: Call): Dict {
  const { items, more } = py.contents(self);
  return new Dict(items.map((key) => [key, getItem(py, self, key)])).withMore(more);
}

const asDictDoes = (name: string): [string, Value] => [
  name,
  method((self, call) => call.py.callMethod(entriesOf(self, call), name, call.args)),
];

const MAPPING = abstract("Mapping", [ITERABLE], [DICT]).define(
  Object.fromEntries(["keys", "values", "items", "get", "__contains__"].map(asDictDoes)),
);
const SEQUENCE = abstract("Sequence", [ITERABLE], [LIST, TUPLE, STR, BYTES]);
const ABSTRACT_SET = abstract("Set", [ITERABLE], [SET]);

export const ABSTRACT_COLLECTIONS: Members = {
  Iterable: ITERABLE,
  Iterator: abstract("Iterator", [ITERABLE], [], "__next__"),
  Generator: GENERATOR,
  Collection: abstract("Collection", [ITERABLE], [], "__len__"),
  Sized: abstract("Sized", [], [], "__len__"),
  Callable: abstract("Callable", [], [FUNCTION], "__call__"),
  Sequence: SEQUENCE,
  MutableSequence: abstract("MutableSequence", [SEQUENCE], [LIST]),
  Set: ABSTRACT_SET,
  MutableSet: abstract("MutableSet", [ABSTRACT_SET], [SET]),
  Mapping: MAPPING,
  MutableMapping: abstract("MutableMapping", [MAPPING], [DICT]),
};

/** The arguments of a record's constructor, in the order of its fields. */
export function fieldValues(
  call: Call,
  names: readonly string[],
  fallback: (name: string) => Value | undefined,
): Value[] {
  const spread = call.unknownSpread;
  if (spread) return names.map((name, at) => call.args[at] ?? call.keywords.get(name) ?? spread.derive(name));
  const given = call.bind(...names.map((name) => `${name}?` as const));
  return names.map((name, at) => {
    const value = given[at] === undefined ? fallback(name) : given[at];
    if (value === undefined) throw call.mistake(`needs \`${name}\``);
    return value;
  });
}

export function namedTupleMembers(names: readonly string[], defaults: ReadonlyMap<string, Value>): Members {
  const entriesOf = (self: Value, { py }: Call): [string, Value][] =>
    names.map((name) => [name, py.getAttribute(self, name)]);
  const field = (name: string, at: number): Value =>
    property((self, py) =>
      self instanceof Unknown ? self.derive(`${self.text}.${name}`) : getItem(py, plain(self), BigInt(at)),
    );
  return {
    ...Object.fromEntries(names.map((name, at) => [name, field(name, at)])),
    __new__: creator(TUPLE, (call) => new Tuple(fieldValues(call, names, (name) => defaults.get(name)))),
    _fields: new Tuple([...names]),
    _make: classMethod((cls, { py, args: [source = null] }) => py.call(cls, py.iterate(source))),
    _asdict: method((self, call) => new Dict(entriesOf(self, call))),
    _replace: method((self, call) =>
      call.py.call(typeOf(self), [], new Map([...entriesOf(self, call), ...call.keywords])),
    ),
  };
}

function namedTuple(call: Call): Class {
  const [name, fields, , defaults = null] = call.bind("typename", "field_names", "*", "defaults?", "**");
  const names =
    typeof fields === "string" ? fields.split(/[\s,]+/).filter(Boolean) : call.py.iterate(fields).map(asString);
  const last = defaults instanceof Sequence ? defaults.items : [];
  const byName = new Map(last.map((value, at) => [names[names.length - last.length + at] ?? "", value]));
  return nativeClass(asString(name), [TUPLE], namedTupleMembers(names, byName));
}

function counterClass(): Class {
  const update = method((self, call) => {
    const counts = mappingOf(call.py, self);
    const [source = new Tuple()] = call.args;
    if (plain(source) instanceof Dict || call.keywords.size > 0)
      return (counts.withMore(call.unknown("adding counts is not supported")), null);
    const { items, more } = call.py.contents(source);
    for (const item of items) counts.set(item, binary(call.py, "+", counts.get(item) ?? 0n, 1n));
    counts.withMore(more);
    return null;
  });
  return nativeClass("collections.Counter", [DICT], {
    __init__: update,
    update,
    __missing__: method((self, call) =>
      mappingOf(call.py, self).more === undefined ? 0n : call.unknown("the counts are not known"),
    ),
    most_common: method((self, { py, args: [most = null] }) => {
      const pairs = py.iterate(py.callMethod(self, "items"));
      const count = fn(({ args: [pair = null] }) => getItem(py, pair, 1n));
      return new List(sortedItems(py, pairs, count, true).slice(0, optional(most, asInteger)));
    }),
  });
}

export function collectionsModule(): Members {
  const defaultdict = nativeClass("collections.defaultdict", [DICT], {
    __init__: method((self, call) => {
      const [factory = null, ...rest] = call.args;
      call.py.setAttribute(self, "default_factory", factory);
      updateDict(mappingOf(call.py, self), call.with(rest, call.keywords));
      return null;
    }),
    __missing__: method((self, { py, args: [key = null] }) => {
      const { more } = mappingOf(py, self);
      const made = py.callMethod(self, "default_factory");
      setItem(py, self, key, made);
      // An unknown key may be one that is there already.
      const doubt = more ?? (key instanceof Unknown ? key : undefined);
      return doubt instanceof Unknown ? doubt.derive(`[${doubt.text}]`) : made;
    }),
  });
  return { Counter: counterClass(), OrderedDict: DICT, defaultdict, namedtuple: fn(namedTuple) };
}
