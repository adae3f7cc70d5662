import { creator, Receiver } from "../builtins/lifting";
import { updateDict } from "../builtins/mappings";
import { sortedItems } from "../builtins/sequences";
import type { Interpreter } from "../interpreter";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import type { Class } from "../objects/class";
import { Dict, List, Sequence, Stream, Tuple } from "../objects/containers";
import {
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
import { DICT, LIST, ORDERED_DICT, TUPLE, typeOf } from "../objects/types";
import { plain, Unknown, type Value } from "../objects/value";
import { getItem, mappingOf, setItem } from "../runtime/items";
import { joined, repr } from "../runtime/text";
import { binary, compare } from "../runtime/operators";

export { ABSTRACT_COLLECTIONS } from "./abstract-collections";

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

/** The `__repr__` of a record with these fields. */
export function recordText(names: readonly string[]): Value {
  return method((self, { py }) => {
    const parts = names.map((name) => joined([name, repr(py, py.getAttribute(self, name))], "="));
    return joined([typeOf(self).name, "(", joined(parts, ", "), ")"]);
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
    __repr__: recordText(names),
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
  const counting = (operator: string): Value =>
    method((self, call) => {
      const counts = mappingOf(call.py, self);
      const [source = new Tuple()] = call.args;
      const given = plain(source);
      const { items, more } = call.py.contents(source);
      const added = given instanceof Dict ? given.entries() : items.map((item) => [item, 1n] as const);
      for (const [item, count] of [...added, ...call.keywords])
        counts.set(item, binary(call.py, operator, counts.get(item) ?? 0n, count));
      counts.withMore(more);
      return null;
    });
  /** An operator gives only the counts that are positive. */
  const combining = (combine: (py: Interpreter, first: Value, second: Value) => Value): Value =>
    method((self, { py, args: [other = null] }) => {
      const keys = [...py.iterate(self), ...py.iterate(other)];
      const counts = keys.map((key) => [key, combine(py, getItem(py, self, key), getItem(py, other, key))] as const);
      return py.call(typeOf(self), [new Dict(counts.filter(([, count]) => py.isTrue(compare(py, ">", count, 0n))))]);
    });
  return nativeClass("collections.Counter", [DICT], {
    __init__: counting("+"),
    update: counting("+"),
    subtract: counting("-"),
    __add__: combining((py, a, b) => binary(py, "+", a, b)),
    __sub__: combining((py, a, b) => binary(py, "-", a, b)),
    __or__: combining((py, a, b) => (py.isTrue(compare(py, "<", a, b)) ? b : a)),
    __and__: combining((py, a, b) => (py.isTrue(compare(py, "<", a, b)) ? a : b)),
    elements: method((self, { py }) => {
      const copies = (key: Value): readonly Value[] =>
        py.iterate(binary(py, "*", new List([key]), getItem(py, self, key)));
      return new Stream(py.iterate(self).flatMap(copies));
    }),
    __missing__: method((self, call) =>
      mappingOf(call.py, self).more === undefined ? 0n : call.unknown("the counts are not known"),
    ),
    total: method((self, { py }) =>
      py.iterate(py.callMethod(self, "values")).reduce((sum, count) => binary(py, "+", sum, count), 0n),
    ),
    most_common: method((self, { py, args: [most = null] }) => {
      const pairs = py.iterate(py.callMethod(self, "items"));
      const count = fn(({ args: [pair = null] }) => getItem(py, pair, 1n));
      return new List(sortedItems(py, pairs, count, true).slice(0, optional(most, asInteger)));
    }),
  });
}

function dequeClass(): Class {
  const list = Receiver.of((value) => value instanceof List, "a deque");
  const adding = (atEnd: boolean, isMany: boolean): Value =>
    method((self, { py, args: [given = null] }) => {
      const { items } = list.read(self).change();
      const limit = optional(py.getAttribute(self, "maxlen"), asInteger) ?? Infinity;
      for (const item of isMany ? py.iterate(given) : [given]) {
        checkSize(atEnd ? items.push(item) : items.unshift(item));
        if (items.length > limit) items.splice(atEnd ? 0 : -1, 1);
      }
      return null;
    });
  const shared = "__len__ __iter__ __getitem__ __setitem__ __delitem__ clear count index insert pop remove reverse";
  const members: Members = {
    ...Object.fromEntries(shared.split(" ").map((name) => [name, LIST.lookup(name) ?? null])),
    __new__: creator(LIST, () => new List()),
    __init__: method((self, call) => {
      const [source = new Tuple(), limit = null] = call.bind("iterable?", "maxlen?");
      const { items, more } = call.py.contents(source);
      call.py.setAttribute(self, "maxlen", limit);
      list.read(self).withMore(more);
      return call.py.callMethod(self, "extend", [new Tuple([...items])]);
    }),
    append: adding(true, false),
    appendleft: adding(false, false),
    extend: adding(true, true),
    extendleft: adding(false, true),
    popleft: list.method((self, { py }) => py.callMethod(self, "pop", [0n])),
    rotate: list.method((self, { args: [steps = 1n] }) => {
      const { items } = self.change();
      const cut = -asInteger(steps) % Math.max(1, items.length);
      self.items = [...items.slice(cut), ...items.slice(0, cut)];
      return null;
    }),
  };
  return nativeClass("collections.deque", [], members);
}

export function collectionsModule(): Members {
  const defaultdict = nativeClass("collections.defaultdict", [DICT], {
    __init__: method((self, call) => {
      const [factory = null, ...rest] = call.args;
      call.py.setAttribute(self, "default_factory", factory);
      updateDict(mappingOf(call.py, plain(self)), call.with(rest, call.keywords));
      return null;
    }),
    __missing__: method((self, { py, args: [key = null] }) => {
      const { more } = mappingOf(py, plain(self));
      if (py.getAttribute(self, "default_factory") === null) return getItem(py, plain(self), key);
      const made = py.callMethod(self, "default_factory");
      setItem(py, self, key, made);
      // An unknown key may be one that is there already.
      const doubt = more ?? (key instanceof Unknown ? key : undefined);
      return doubt instanceof Unknown ? doubt.derive(`[${doubt.text}]`) : made;
    }),
  });
  return {
    Counter: counterClass(),
    OrderedDict: ORDERED_DICT,
    deque: dequeClass(),
    defaultdict,
    namedtuple: fn(namedTuple),
  };
}
