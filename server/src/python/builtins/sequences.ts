import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import { charge, checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { doubtOrder, List, Sequence, Stream, Tuple } from "../objects/containers";
import { asInteger, type Members } from "../objects/native";
import { GENERATOR, INT, LIST, SLICE, TUPLE, typeOf } from "../objects/types";
import { NOT_IMPLEMENTED, plain, Slice, Unknown, type Value } from "../objects/value";
import { partlyKnown, positionOf, positionsOf, type Contents } from "../runtime/items";
import { takingGenerators } from "../runtime/lazy";
import { compare, equal } from "../runtime/operators";
import { creator, Receiver, unknownResult } from "./lifting";

const sequence = Receiver.of((value) => value instanceof Sequence, "a sequence");

/** Something computed from a collection that is only partly known. */
export function beyond(more: Value, call: Call): Unknown {
  const text = call.site.text ?? "…";
  return more instanceof Unknown ? more.derive(text, { span: call.span }) : call.unknown(partlyKnown(more).message);
}

/** Any one of a collection's unknown items. */
function anyItem(more: Value, call: Call): Value {
  return more instanceof Unknown ? more.with({}, call.site.text) : beyond(more, call);
}

function alike(model: Sequence, items: Value[]): Sequence {
  return model instanceof Tuple ? new Tuple(items) : new List(items);
}

/** Items can't keep their places behind an unknown number of others, so they are only kept as known members. */
function extend(self: Sequence, { items, more }: Contents): Sequence {
  checkSize(self.items.length + items.length);
  charge(items.length);
  if (items.length > 0) doubtOrder(self.more);
  const own = self.change().items;
  for (const item of items) own.push(item);
  return self.withMore(more);
}

function decided(holds: boolean | undefined): boolean {
  if (holds === undefined) throw new Undecidable("it compares values that are not known");
  return holds;
}

function indexOf(self: Sequence, call: Call): number {
  const [sought] = call.bind("value");
  const at = self.items.findIndex((item) => decided(equal(call.py, item, sought)));
  if (at < 0)
    throw self.more === undefined
      ? new Raised("ValueError", "The value is not among the items.")
      : partlyKnown(self.more);
  return at;
}

export function isBefore(py: Interpreter, first: Value, second: Value): boolean {
  py.spend(1);
  return decided(py.truth(compare(py, "<", first, second)));
}

export function sortedItems(py: Interpreter, items: readonly Value[], key: Value = null, reverse?: Value): Value[] {
  const sign = py.isTrue(reverse) ? -1 : 1;
  const keyed = items.map((item) => [key === null ? item : py.call(key, [item]), item] as const);
  keyed.sort(([a], [b]) => sign * (isBefore(py, a, b) ? -1 : Number(isBefore(py, b, a))));
  return keyed.map(([, item]) => item);
}

const repeat = sequence.pure((self, { args: [times] }) => {
  const count = self.items.length === 0 ? 0 : Math.max(0, asInteger(times));
  checkSize(self.items.length * count);
  const items: Value[] = [];
  for (let round = 0; round < count; round++) for (const item of self.items) items.push(item);
  return alike(self, items).withMore(self.more);
});

const SHARED: Members = {
  __len__: sequence.method(
    (self, call) => (self.more === undefined ? BigInt(self.items.length) : beyond(self.more, call)),
    INT,
  ),
  __iter__: sequence.method((self) => new Stream([...self.items]).withMore(self.more)),
  __getitem__: sequence.method((self, call) => {
    const [index = null] = call.args;
    const { items, more } = self;
    if (index instanceof Unknown) return beyond(index, call);
    if (!(index instanceof Slice)) {
      return more === undefined
        ? (items[positionOf(index, items.length)] ?? null)
        : (items[asInteger(index)] ?? anyItem(more, call));
    }
    const rest = more ?? [index.start, index.stop, index.step].find((bound) => bound instanceof Unknown);
    if (rest !== undefined) return alike(self, []).withMore(rest);
    return alike(
      self,
      positionsOf(index, items.length).map((at) => items[at] ?? null),
    );
  }),
  __add__: sequence.method((self, { args: [other = null] }) => {
    const right = plain(other);
    if (right instanceof Unknown) return alike(self, [...self.items]).withMore(right.facts.item ?? right);
    if (!(right instanceof Sequence) || typeOf(right) !== typeOf(self)) return NOT_IMPLEMENTED;
    return extend(alike(self, [...self.items]).withMore(self.more), right);
  }),
  __mul__: repeat,
  __rmul__: repeat,
  index: sequence.method((self, call) => BigInt(indexOf(self, call))),
  count: sequence.pure((self, { py, args: [sought = null] }) =>
    BigInt(py.iterate(self).filter((item) => decided(equal(py, item, sought))).length),
  ),
};

function given(call: Call): Contents {
  return call.py.contents(call.bind("iterable?")[0] ?? new Tuple());
}

/** Wraps a change that needs every item known. Otherwise it leaves none of them known. */
function rearranging(run: (self: Sequence, call: Call) => Value): Value {
  return sequence.method((self, call) => {
    const { more } = self.change();
    try {
      if (more === undefined) return run(self, call);
    } catch (error) {
      if (!(error instanceof Undecidable)) throw error;
      self.withMore(unknownResult(call) ?? call.unknown(error.message));
    }
    self.items = [];
    return anyItem(self.more ?? null, call);
  });
}

TUPLE.define({ ...SHARED, __new__: creator(TUPLE, (call) => extend(new Tuple(), given(call))) });

LIST.define({
  ...SHARED,
  __new__: creator(LIST, (call, cls) => (cls === LIST ? extend(new List(), given(call)) : new List())),
  __init__: sequence.method((self, call) => (extend(self, given(call)), null)),
  __iadd__: sequence.method((self, call) => extend(self, given(call))),
  append: sequence.method((self, call) => (extend(self, { items: call.bind("object"), more: undefined }), null)),
  extend: sequence.method((self, call) => (extend(self, given(call)), null)),
  copy: sequence.method((self) => extend(new List(), self)),
  insert: sequence.method((self, call) => {
    const [index, item] = call.bind("index", "object");
    if (index instanceof Unknown) call.py.assume(assumed("insertedAtEnd", index.text));
    checkSize(self.items.length);
    self.change().items.splice(index instanceof Unknown ? self.items.length : asInteger(index), 0, item);
    return null;
  }),
  clear: sequence.method((self) => (Object.assign(self.change(), { items: [], more: undefined }), null)),
  remove: sequence.method((self, call) => {
    const at = self.items.findIndex((item) => equal(call.py, item, call.args[0] ?? null));
    if (at >= 0) self.change().items.splice(at, 1);
    else if (call.args[0] instanceof Unknown) Object.assign(self.withMore(call.args[0]), { items: [] });
    else if (self.more === undefined) indexOf(self, call);
    return null;
  }),
  pop: rearranging(
    (self, { args: [index = -1n] }) => self.items.splice(positionOf(index, self.items.length), 1)[0] ?? null,
  ),
  reverse: rearranging((self) => (self.items.reverse(), null)),
  sort: rearranging((self, call) => {
    const [, key, reverse] = call.bind("*", "key?", "reverse?");
    self.items = sortedItems(call.py, self.items, key, reverse);
    return null;
  }),
  __setitem__: rearranging((self, { py, args: [index = null, value = null] }) => {
    if (!(index instanceof Slice)) self.items[positionOf(index, self.items.length)] = value;
    else if (index.step !== null) throw new Undecidable("assigning to a slice with a step is not supported");
    else {
      const start =
        index.start === null ? 0 : positionsOf(new Slice(null, index.start, null), self.items.length).length;
      const end = start + positionsOf(index, self.items.length).length;
      self.items = [...self.items.slice(0, start), ...py.iterate(value), ...self.items.slice(end)];
    }
    return null;
  }),
  __delitem__: rearranging((self, { args: [index = null] }) => {
    const { length } = self.items;
    const doomed = new Set(index instanceof Slice ? positionsOf(index, length) : [positionOf(index, length)]);
    self.items = self.items.filter((_, at) => !doomed.has(at));
    return null;
  }),
});

GENERATOR.define({
  __next__: takingGenerators(
    Receiver.of((value) => value instanceof Stream, "a generator").method((self, call) => {
      const item = self.pull();
      if (item !== undefined) return item;
      if (self.more === undefined) throw new Raised("StopIteration", "There are no more items.");
      return anyItem(self.more, call);
    }),
  ),
});

SLICE.define({
  __new__: creator(SLICE, ({ args }) => {
    const [start = null, stop = null, step = null] = args.length === 1 ? [null, ...args] : args;
    return new Slice(start, stop, step);
  }),
  ...Receiver.of((value) => value instanceof Slice, "a slice").properties({
    start: (self) => self.start,
    stop: (self) => self.stop,
    step: (self) => self.step,
  }),
});
