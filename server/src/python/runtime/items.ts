import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { restOn } from "../objects/assumptions";
import { charge } from "../objects/budget";
import { Call, type CallSite } from "../objects/call";
import { Class } from "../objects/class";
import { Container, Dict, List, PySet, Sequence, Stream, Tuple } from "../objects/containers";
import { asInteger, optional } from "../objects/native";
import { typeOf } from "../objects/types";
import { Instance, plain, Slice, TypeAlias, Unknown, type Value } from "../objects/value";
import { findAttribute, specialMethod } from "./attributes";
import { invoke } from "./calls";
import { isException } from "./exceptions";
import { isLazy, steppedThrough } from "./lazy";

/** The known items of an iterable. `more` stands for any others. */
export interface Contents {
  readonly items: readonly Value[];
  readonly more: Value | undefined;
}

export function contentsOf(py: Interpreter, value: Value): Contents {
  if (value instanceof Container) {
    if (value instanceof Stream) value.fill();
    restOn(value.assumptions);
    const items = value instanceof Sequence ? [...value.items] : (value as Dict | PySet).keys();
    charge(items.length);
    if (isLazy(value) && !value.isKept) value.items = [];
    return { items, more: value.more };
  }
  if (typeof value === "string") return { items: Array.from(value), more: undefined };
  if (value instanceof Uint8Array) return { items: Array.from(value, BigInt), more: undefined };
  if (value instanceof Unknown && value.facts.unlessNone) return contentsOf(py, value.facts.unlessNone);
  const start = specialMethod(py, value, "__iter__");
  if (value instanceof Unknown && (start === undefined || value.cls?.facts.isFrozen)) {
    return { items: [], more: value.facts.item ?? value.derive(`${value.text}[…]`, { from: { owner: value } }) };
  }
  if (start === undefined) {
    const indexed = py.tracer && !typeOf(value).unreadBase && steppedThrough(py, value, "__getitem__");
    return indexed ? contentsOf(py, indexed) : { items: [], more: unreadPart(value, "can't be iterated over") };
  }
  const iterator = py.call(start);
  const next = iterator instanceof Instance ? specialMethod(py, iterator, "__next__") : undefined;
  if (next === undefined) return py.nested(() => contentsOf(py, iterator));
  const items: Value[] = [];
  try {
    for (;;) {
      const item = py.call(next);
      if (item instanceof Unknown) return { items, more: item };
      items.push(item);
      py.spend(1);
    }
  } catch (error) {
    if (error instanceof Raised && isException(py, error, "StopIteration")) return { items, more: undefined };
    throw error;
  }
}

/** Raises `TypeError`, unless an unread base may supply what is lacking. */
function unreadPart(value: Value, problem: string): Unknown {
  const cls = typeOf(value);
  const unread = cls.unreadBase ?? (value instanceof Class ? value.unreadBase : undefined);
  if (unread) return unread.derive(`${cls.name}[…]`);
  throw new Raised("TypeError", `A value of type ${cls.name} ${problem}.`);
}

/** Why a container is only partly known. */
export function partlyKnown(more: Value): Undecidable {
  return new Undecidable(more instanceof Unknown ? more.reason : "the number of items is not known");
}

/** What `**value` spreads. */
export function mappingOf(py: Interpreter, value: Value): Dict {
  const inner = plain(value);
  if (inner instanceof Dict && !(value instanceof Instance && value.cls.overrides("__iter__"))) {
    restOn(inner.assumptions);
    return inner;
  }
  if (value instanceof Unknown) return new Dict().withMore(value);
  const keys = findAttribute(py, value, "keys");
  if (keys === undefined) throw new Raised("TypeError", `A value of type ${typeOf(value).name} is not a mapping.`);
  const { items, more } = contentsOf(py, py.call(keys));
  return new Dict(items.map((key) => [key, getItem(py, value, key)])).withMore(more);
}

export function getItem(py: Interpreter, owner: Value, index: Value, site: CallSite = {}): Value {
  const row = owner instanceof Unknown ? owner.facts.unlessNone : undefined;
  // A missing key is no error here: the code may have tested for it, which is unknown.
  const held = row === undefined ? undefined : py.attempt(() => getItem(py, row, index, site));
  if (held !== undefined) return held;
  const method = specialMethod(py, owner, "__getitem__");
  if (owner instanceof Unknown && (method === undefined || owner.cls?.facts.isFrozen)) {
    const text = site.text ?? `${owner.text}[…]`;
    const { entry, item, imported } = owner.facts;
    if (entry instanceof Unknown) return entry.with({}, text);
    if (index instanceof Slice) return owner.derive(text, { cls: owner.cls, item, from: { owner, index } });
    return item instanceof Unknown
      ? item.with({}, text)
      : (item ?? owner.derive(text, { from: { owner, index }, imported }));
  }
  if (method !== undefined) return invoke(method, new Call(py, [index], undefined, site));
  if (owner instanceof TypeAlias) return owner;
  if (!(owner instanceof Class)) return unreadPart(owner, "has no items");
  if (owner.lookup("__class_getitem__") !== undefined) return py.callMethod(owner, "__class_getitem__", [index]);
  return new TypeAlias(owner, index instanceof Tuple ? index.items : [index]);
}

export function setItem(py: Interpreter, owner: Value, index: Value, value: Value): void {
  const target = owner instanceof Unknown ? owner.facts.unlessNone : owner;
  if (target !== undefined) py.callMethod(target, "__setitem__", [index, value]);
}

/** The positions that a slice picks from a sequence of the given length. */
export function positionsOf({ start, stop, step }: Slice, length: number): number[] {
  const stride = optional(step, asInteger) ?? 1;
  if (stride === 0) throw new Raised("ValueError", "A slice's step can't be zero.");
  const [lowest, highest] = stride > 0 ? [0, length] : [-1, length - 1];
  const clamp = (bound: Value, fallback: number): number => {
    const position = optional(bound, asInteger);
    if (position === undefined) return fallback;
    return Math.min(highest, Math.max(lowest, position < 0 ? position + length : position));
  };
  const [from, to] = stride > 0 ? [clamp(start, 0), clamp(stop, length)] : [clamp(start, highest), clamp(stop, -1)];
  return Array.from({ length: Math.max(0, Math.ceil((to - from) / stride)) }, (_, count) => from + count * stride);
}

export function positionOf(index: Value, length: number): number {
  const given = asInteger(index);
  const position = given < 0 ? given + length : given;
  if (position < 0 || position >= length) throw new Raised("IndexError", `There is no item ${given} among ${length}.`);
  return position;
}

export function listOf({ items, more }: Contents): List {
  return new List([...items]).withMore(more);
}
