import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { Dict, FrozenSet, List, OrderedDict, PySet, Sequence, Stream, Tuple } from "../objects/containers";
import { classMethod, method, type Members } from "../objects/native";
import { BOOL, DICT, FROZENSET, INT, LIST, ORDERED_DICT, SET } from "../objects/types";
import { Instance, NOT_IMPLEMENTED, plain, Unknown, type NativeFunction, type Value } from "../objects/value";
import { specialMethod } from "../runtime/attributes";
import { RaisedWith } from "../runtime/exceptions";
import { mappingOf, type Contents } from "../runtime/items";
import { compare } from "../runtime/operators";
import { repr } from "../runtime/text";
import { creator, Receiver } from "./lifting";
import { beyond } from "./sequences";

const dict = Receiver.of((value) => value instanceof Dict, "a dict");
const set = Receiver.of((value) => value instanceof PySet, "a set");
const keyed = Receiver.of((value) => value instanceof Dict || value instanceof PySet, "a dict or a set");

/** What `keys()` gives: a list that also has the operators of a set. */
class Keys extends List {}

/** An unknown, where it can't be told whether the key is there. */
function doubt(self: Dict | PySet, key: Value, call: Call): Unknown | undefined {
  if (self.has(key)) return undefined;
  const unknownMember = self instanceof PySet ? self.keys().find((each) => each instanceof Unknown) : undefined;
  // An empty global is a registry, which a module that hasn't run may fill.
  const mayHoldAny = self.size > 0 || (self.isLasting && call.py.survey !== undefined && !call.py.tracer);
  const cause = key instanceof Unknown && mayHoldAny ? key : (self.more ?? unknownMember);
  return cause === undefined ? undefined : beyond(cause, call);
}

function missing(py: Interpreter, key: Value): Raised {
  // An object's text may send statements.
  const text = py.tracer && key instanceof Instance ? `of type ${key.cls.name}` : repr(py, key);
  return new RaisedWith("KeyError", `There is no key ${typeof text === "string" ? text : text.text}.`, [key]);
}

/** The key's value; undefined where it is surely absent. */
function valueAt(self: Dict, key: Value, call: Call): Value | undefined {
  const value = self.get(key);
  return value === undefined ? doubt(self, key, call) : value;
}

export function updateDict(self: Dict, { py, args: [source], keywords, site }: Call): Dict {
  const isMapping =
    source instanceof Unknown ||
    (source !== undefined && !(source instanceof Sequence) && py.findAttribute(source, "keys") !== undefined);
  if (source !== undefined && (isMapping || plain(source) instanceof Dict) && !(plain(source) instanceof Sequence)) {
    const other = mappingOf(py, source);
    for (const entry of other.entries()) self.set(...entry);
    self.overlay(other.more);
  } else if (source !== undefined) {
    const { items, more } = py.contents(source);
    for (const pair of items) {
      const [key = pair, value = null] = py.contents(pair).items;
      self.set(key, value);
    }
    self.overlay(more);
  }
  for (const entry of keywords) self.set(...entry);
  return self.withMore(site.moreKeywords);
}

function copyOf(self: Dict): Dict {
  return new (self instanceof OrderedDict ? OrderedDict : Dict)(self.entries()).withMore(self.more);
}

function pop(self: Dict, call: Call): Value {
  const [key, fallback] = call.bind("key", "default?");
  const value = valueAt(self, key, call);
  self.delete(key);
  if (value === undefined && fallback === undefined) throw missing(call.py, key);
  return value === undefined ? (fallback ?? null) : value;
}

const KEYED: Members = {
  __len__: keyed.method((self, call) => {
    // An unknown member may equal another.
    const more = self.more ?? (self.size > 1 ? self.keys().find((each) => each instanceof Unknown) : undefined);
    return more === undefined ? BigInt(self.size) : beyond(more, call);
  }, INT),
  __iter__: keyed.method((self) => new Stream(self.keys()).withMore(self.more)),
  __contains__: keyed.method(
    (self, call) => doubt(self, call.args[0] ?? null, call) ?? self.has(call.args[0] ?? null),
    BOOL,
  ),
  clear: keyed.method((self) => (self.clear(), null)),
};

DICT.define({
  ...KEYED,
  __new__: creator(DICT, (call, cls) => (cls === DICT ? updateDict(new Dict(), call) : new Dict())),
  __init__: dict.method((self, call) => (updateDict(self, call), null)),
  __getitem__: method((self, call) => {
    const [key = null] = call.args;
    const fallback = self instanceof Instance ? specialMethod(call.py, self, "__missing__") : undefined;
    if (fallback !== undefined && !dict.read(self).has(key)) return call.py.apply(fallback, call);
    const value = valueAt(dict.read(self), key, call);
    if (value === undefined && key instanceof Unknown) return beyond(key, call);
    if (value === undefined) throw missing(call.py, key);
    return value;
  }),
  __setitem__: dict.method((self, { args: [key = null, value = null] }) => (self.set(key, value), null)),
  __delitem__: dict.method((self, call) => (pop(self, call), null)),
  __or__: dict.method((self, call) => updateDict(copyOf(self), call)),
  __ior__: dict.method(updateDict),
  get: dict.method((self, call) => {
    const [key, fallback = null] = call.bind("key", "default?");
    const value = valueAt(self, key, call);
    return value === undefined ? fallback : value;
  }),
  setdefault: dict.method((self, call) => {
    const [key, fallback = null] = call.bind("key", "default?");
    if (self.has(key)) return self.get(key) ?? null;
    if (self.more instanceof Unknown && typeof key === "string")
      call.py.assume(assumed("keyAbsent", self.more.text, key));
    self.set(key, fallback);
    return fallback;
  }),
  pop: dict.method(pop),
  popitem: dict.method((self, call) => {
    if (self.more !== undefined) return beyond(self.more, call);
    const entry = self.entries().at(call.py.isTrue(call.bind("last?")[0] ?? true) ? -1 : 0);
    if (!entry) throw new Raised("KeyError", "The dict is empty.");
    self.delete(entry[0]);
    return new Tuple([...entry]);
  }),
  update: dict.method((self, call) => (updateDict(self, call), null)),
  copy: dict.method(copyOf),
  keys: dict.method((self) => new Keys(self.keys()).withMore(self.more)),
  values: dict.method((self, call) =>
    new List(self.entries().map(([, value]) => value)).withMore(
      self.more === undefined ? undefined : beyond(self.more, call),
    ),
  ),
  items: dict.method((self, call) =>
    new List(self.entries().map((entry) => new Tuple([...entry]))).withMore(
      self.more === undefined ? undefined : beyond(self.more, call),
    ),
  ),
  fromkeys: classMethod((cls, call) => {
    const [keys, value = null] = call.bind("iterable", "value?");
    const { items, more } = call.py.contents(keys);
    const made = new Dict(items.map((key) => [key, value])).withMore(more);
    return cls === ORDERED_DICT ? call.py.call(cls, [made]) : made;
  }),
});

ORDERED_DICT.define({
  __new__: creator(ORDERED_DICT, (call, cls) =>
    cls === ORDERED_DICT ? updateDict(new OrderedDict(), call) : new OrderedDict(),
  ),
  move_to_end: dict.method((self, call) => {
    const [key, last = true] = call.bind("key", "last?");
    const moved = [key, pop(self, call.with([key]))] as const;
    const behind = call.py.isTrue(last) ? [] : self.entries();
    for (const [other] of behind) self.delete(other);
    for (const entry of [moved, ...behind]) self.set(...entry);
    return null;
  }),
});

type Combine = (self: PySet, other: PySet, call: Call) => PySet;

function setOf({ items, more }: Contents): PySet {
  return new PySet(items).withMore(more);
}

/** The members that are surely in `other`, or surely not. */
function filtered(isInside: boolean): Combine {
  return (self, other, call) => {
    const result = new PySet().withMore(self.more);
    for (const item of self.keys()) {
      const unsure = doubt(other, item, call);
      if (unsure) result.withMore(unsure);
      else if (other.has(item) === isInside) result.add(item);
    }
    return result;
  };
}

const union: Combine = (self, other) =>
  new PySet([...self.keys(), ...other.keys()]).withMore(self.more).withMore(other.more);
const [intersection, difference] = [filtered(true), filtered(false)];
const symmetric: Combine = (self, other, call) =>
  union(difference(self, other, call), difference(other, self, call), call);

function combined(self: PySet, combine: Combine, call: Call): PySet {
  return call.args.reduce((sum: PySet, each) => combine(sum, setOf(call.py.contents(each)), call), self);
}

function combining(combine: Combine): NativeFunction {
  return set.method((self, call) => {
    const result = combined(setOf(call.py.contents(self)), combine, call);
    return self instanceof FrozenSet ? new FrozenSet(result.keys()).withMore(result.more) : result;
  });
}

function addAll(self: PySet, { items, more }: Contents): null {
  for (const item of items) self.add(item);
  self.withMore(more);
  return null;
}

function updating(combine: Combine): NativeFunction {
  return set.method((self, call) => {
    const result = call.py.contents(combined(self, combine, call));
    self.clear();
    return addAll(self, result);
  });
}

function emptyAfter(combine: Combine): NativeFunction {
  return set.method((self, call) => {
    const left = combined(self, combine, call);
    return left.more === undefined ? left.size === 0 : beyond(left.more, call);
  }, BOOL);
}

function strictly(comparison: string): NativeFunction {
  return set.method((self, { py, site, args: [other = null] }) => {
    const holds = py.callMethod(self, comparison, [other]);
    return holds === true ? compare(py, "!=", self, other, site) : holds;
  }, BOOL);
}

const superset = emptyAfter((self, other, call) => difference(other, self, call));
const update = set.method((self, { py, args }) => (args.forEach((each) => addAll(self, py.contents(each))), null));

const SET_READERS: Members = {
  __or__: combining(union),
  __and__: combining(intersection),
  __sub__: combining(difference),
  __xor__: combining(symmetric),
  __le__: emptyAfter(difference),
  __ge__: superset,
  __lt__: strictly("__le__"),
  __gt__: strictly("__ge__"),
  union: combining(union),
  copy: combining(union),
  intersection: combining(intersection),
  difference: combining(difference),
  symmetric_difference: combining(symmetric),
  issubset: emptyAfter(difference),
  issuperset: superset,
  isdisjoint: emptyAfter(intersection),
};

/** The operator that changes a set as this method does. Where other paths are tried, a new set is made instead. */
function inPlace(name: string): NativeFunction {
  return method((self, { py, args }) => (py.tracer ? (py.callMethod(self, name, args), self) : NOT_IMPLEMENTED));
}

FROZENSET.define({
  ...Object.fromEntries(Object.entries(KEYED).filter(([name]) => name !== "clear")),
  ...SET_READERS,
  __new__: creator(FROZENSET, (call) => {
    const { items, more } = call.py.contents(call.args[0] ?? new Tuple());
    return new FrozenSet(items).withMore(more);
  }),
});

SET.define({
  ...KEYED,
  ...SET_READERS,
  __new__: creator(SET, (call, cls) =>
    cls === SET ? setOf(call.py.contents(call.args[0] ?? new Tuple())) : new PySet(),
  ),
  __init__: update,
  __ior__: inPlace("update"),
  __iand__: inPlace("intersection_update"),
  __isub__: inPlace("difference_update"),
  pop: set.method((self, call) => {
    const [first] = self.keys();
    if (self.more !== undefined) return beyond(self.more, call);
    if (first === undefined) throw new Raised("KeyError", "The set is empty.");
    if (self.size > 1 && !self.hasFixedOrder) call.py.assume(assumed("setOrder", `\`${call.site.text ?? "pop()"}\``));
    self.delete(first);
    return first;
  }),
  symmetric_difference_update: updating(symmetric),
  update,
  intersection_update: updating(intersection),
  difference_update: updating(difference),
  add: set.method((self, call) => (self.add(call.bind("element")[0]), null)),
  discard: set.method((self, call) => (self.delete(call.bind("element")[0]), null)),
  remove: set.method((self, call) => {
    const [item] = call.bind("element");
    if (!doubt(self, item, call) && !self.delete(item) && !(item instanceof Unknown)) throw missing(call.py, item);
    return null;
  }),
});

function keysOperator(combine: Combine): NativeFunction {
  return method((self, call) => (self instanceof Keys ? combined(setOf(self), combine, call) : NOT_IMPLEMENTED));
}

LIST.define({ __or__: keysOperator(union), __and__: keysOperator(intersection), __sub__: keysOperator(difference) });
