import { idOf } from "../builtins/objects";
import type { Interpreter } from "../interpreter";
import { AttributeDict } from "../objects/attribute-dict";
import { Container, Dict, FrozenSet, List, OrderedDict, PySet, Sequence, Tuple } from "../objects/containers";
import { fn, type Members, nativeClass } from "../objects/native";
import { BoundMethod, Instance, isScalar, Super, type Value } from "../objects/value";
import { specialMethod } from "../runtime/attributes";
import { mappingOf, setItem } from "../runtime/items";
import { isExact } from "../runtime/exactness";

type Inner = (part: Value) => Value;

const same: Inner = (part) => part;

/** `inner` gives what stands for each part in the copy. `begun` is told of a copy that its parts may refer to. */
export function copied(value: Value, inner: Inner, begun: (copy: Value) => void = same): Value {
  if (value instanceof Dict) {
    const copy = value instanceof OrderedDict ? new OrderedDict() : new Dict();
    begun(copy);
    for (const [key, item] of value.entries()) copy.set(key, inner(item));
    return copy.withMore(value.more);
  }
  if (value instanceof FrozenSet) return value;
  if (value instanceof PySet) return new PySet(value.keys()).withMore(value.more);
  if (value instanceof Tuple) return new Tuple(value.items.map(inner)).withMore(value.more);
  if (value instanceof Sequence) {
    const copy = new List();
    begun(copy);
    copy.items = value.items.map(inner);
    return copy.withMore(value.more);
  }
  if (!(value instanceof Instance) || value.attributes.has("_name_")) return value;
  const copy = blankCopy(value, inner, begun);
  for (const [name, part] of value.attributes.entries()) copy.attributes.set(name, inner(part));
  return copy;
}

function blankCopy(value: Instance, inner: Inner, begun: (copy: Value) => void): Instance {
  const copy = new Instance(value.cls, value.span);
  begun(copy);
  copy.payloads = value.payloads;
  copy.identity = value.identity;
  if (value.plain !== undefined) copy.plain = copied(value.plain, inner);
  return copy;
}

function restore(py: Interpreter, copy: Value, state: Value): void {
  const setter = specialMethod(py, copy, "__setstate__");
  if (setter !== undefined) py.call(setter, [state]);
  else if (copy instanceof Instance)
    for (const entry of mappingOf(py, state).entries()) new AttributeDict(copy).set(...entry);
}

/** A copy, made as the object's class asks through the methods of the pickling protocol. */
function rebuilt(py: Interpreter, value: Value, inner: Inner, begun: (copy: Value) => void = same): Value {
  if (!(value instanceof Instance) || !isExact(py) || value.attributes.has("_name_"))
    return copied(value, inner, begun);
  const { cls } = value;
  const reducer = ["__reduce_ex__", "__reduce__"].find((name) => cls.overrides(name));
  if (reducer !== undefined) {
    const recipe = py.callMethod(value, reducer, reducer === "__reduce__" ? [] : [4n]);
    if (typeof recipe === "string") return value;
    const [make = null, args = null, state = null, items = null, entries = null] = py.iterate(recipe);
    const copy = py.call(make, py.iterate(args).map(inner));
    begun(copy);
    if (state !== null) restore(py, copy, inner(state));
    for (const item of items === null ? [] : py.iterate(items)) py.callMethod(copy, "append", [inner(item)]);
    for (const entry of entries === null ? [] : py.iterate(entries)) {
      const [key = null, item = null] = py.iterate(entry);
      setItem(py, copy, key, inner(item));
    }
    return copy;
  }
  if (!cls.overrides("__getstate__") && !cls.overrides("__setstate__")) return copied(value, inner, begun);
  const state = cls.ownerOf("__getstate__") ? py.callMethod(value, "__getstate__") : new AttributeDict(value);
  const copy = blankCopy(value, inner, begun);
  if (state !== null) restore(py, copy, inner(state));
  return copy;
}

/** `own` gives the copy of an object that makes its own. */
function deeply(py: Interpreter, value: Value, memo: Dict, own: (part: Instance) => Value | undefined): Value {
  const deep: Inner = (part) => {
    py.spend(1);
    if (part instanceof BoundMethod && isExact(py)) return new BoundMethod(part.callable, deep(part.self));
    if (isScalar(part) || !(part instanceof Instance || part instanceof Container)) return part;
    const keep = (copy: Value): Value => (memo.set(idOf(part), copy), copy);
    const known = memo.get(idOf(part)) ?? (part instanceof Instance ? own(part) : undefined);
    return keep(known ?? py.nested(() => rebuilt(py, part, deep, keep)));
  };
  return deep(value);
}

export function copyModule(): Members {
  return {
    copy: fn(({ py, args: [value = null] }) => {
      if (value instanceof Super) return rebuilt(py, value.self, same);
      const own = value instanceof Instance ? specialMethod(py, value, "__copy__") : undefined;
      return own === undefined ? rebuilt(py, value, same) : py.call(own);
    }),
    deepcopy: fn(({ py, args: [value = null, second], keywords }) => {
      const given = second ?? keywords.get("memo");
      const memo = given instanceof Dict ? given : new Dict();
      return deeply(py, value, memo, (part) => {
        const owner = part.cls.ownerOf("__deepcopy__");
        return owner && (owner.facts.isNative || isExact(py)) ? py.callMethod(part, "__deepcopy__", [memo]) : undefined;
      });
    }),
  };
}

/** A pickle is a deep copy that some bytes stand for. They can't be read in any other way. */
export function pickleModule(py: Interpreter): Members {
  const pickled = new WeakMap<Uint8Array, Value>();
  const frozen = (value: Value): Value =>
    deeply(py, value, new Dict(), (part) => {
      if (!part.cls.ownerOf("__deepcopy__")?.facts.isNative) return undefined;
      // A lazy collection is pickled with its items.
      if (part.cls.ownerOf("__len__")) py.callMethod(part, "__len__");
      return part;
    });
  const error = py.defineException(nativeClass("pickle.PickleError", [py.exceptionClass("Exception")]));
  return {
    HIGHEST_PROTOCOL: 5n,
    DEFAULT_PROTOCOL: 4n,
    PickleError: error,
    PicklingError: nativeClass("pickle.PicklingError", [error]),
    UnpicklingError: nativeClass("pickle.UnpicklingError", [error]),
    dumps: fn((call) => {
      if (!py.tracer) return call.unknown("a pickle is made only in a trace");
      const [value] = call.bind("obj", "protocol?", "**");
      const bytes = new TextEncoder().encode(`pickle ${py.tracer.chance.digits(16, "pickle.dumps()")}`);
      pickled.set(bytes, frozen(value));
      return bytes;
    }),
    loads: fn((call) => {
      const [bytes] = call.args;
      const value = bytes instanceof Uint8Array ? pickled.get(bytes) : undefined;
      return value === undefined ? call.unknown("a pickle from elsewhere is not read") : frozen(value);
    }),
  };
}
