import { Raised } from "../../values/errors";
import { streamOf } from "../builtins/iteration";
import { keeping, lazily, lazilyOver } from "../builtins/iterators";
import { pure } from "../builtins/lifting";
import { beyond } from "../builtins/sequences";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { doubtOrder, Stream, Tuple } from "../objects/containers";
import { asInteger, fn, type Members, method, nativeClass, optional, Slot } from "../objects/native";
import { Slice, type Value } from "../objects/value";
import { getItem, listOf } from "../runtime/items";
import { isExact } from "../runtime/exactness";
import { iteratorOf, passingOn } from "../runtime/lazy";
import { binary, compare } from "../runtime/operators";

function chain({ py }: Call, sources: readonly Value[], rest: Value | undefined): Stream {
  const all = sources.map((source) => py.contents(source));
  const more =
    all.find((each) => each.more !== undefined)?.more ??
    (rest === undefined ? undefined : (py.contents(rest).more ?? rest));
  doubtOrder(
    all.find((each, at) => each.more !== undefined && all.slice(at + 1).some(({ items }) => items.length > 0))?.more,
  );
  return streamOf({ items: all.flatMap(({ items }) => items), more });
}

function groupBy(call: Call): Stream {
  const { py } = call;
  const [source, key = null] = call.bind("iterable", "key?");
  const { items, more } = py.contents(source);
  const groups: [Value, Stream][] = [];
  for (const item of items) {
    const label = key === null ? item : py.call(key, [item]);
    const last = groups.at(-1);
    if (last && py.isTrue(compare(py, "==", last[0], label))) last[1].items.push(item);
    else groups.push([label, new Stream([item])]);
  }
  const other = more === undefined ? undefined : new Tuple([beyond(more, call), new Stream().withMore(more)]);
  return new Stream(groups.map((group) => new Tuple(group))).withMore(other);
}

function fromSteps(steps: Iterator<Value, unknown>): () => Value | undefined {
  return () => {
    const step = steps.next();
    return step.done ? undefined : step.value;
  };
}

function* chained({ py, site }: Call, sources: Iterable<Value>): Generator<Value> {
  for (const source of sources) yield* iteratorOf(py, source, `\`${site.text ?? "chain"}\``).pulled();
}

function* sliced(source: Stream, { args: [, ...bounds] }: Call): Generator<Value> {
  const given = (bounds.length === 1 ? [null, ...bounds] : bounds).map((each) => optional(each, asInteger));
  const [start = 0, stop = Infinity, step = 1] = given;
  for (let at = 0; at < stop; at++) {
    const item = source.pull();
    if (item === undefined) return;
    if (at >= start && (at - start) % step === 0) yield item;
  }
}

/** The items for as long as the test holds, or else those from where it first fails. */
function* split(source: Stream, { py, args: [test = null] }: Call, wantsHead: boolean): Generator<Value> {
  for (const item of source.pulled()) {
    if (py.isTrue(py.call(test, [item]))) {
      if (wantsHead) yield item;
      continue;
    }
    if (wantsHead) return;
    yield item;
    yield* source.pulled();
  }
}

function* accumulated(source: Stream, call: Call): Generator<Value> {
  const [, combine = null, , initial = null] = call.bind("iterable", "func?", "*", "initial?");
  let total = initial ?? source.pull();
  if (total === undefined) return;
  yield total;
  for (const item of source.pulled())
    yield (total = combine === null ? binary(call.py, "+", total, item) : call.py.call(combine, [total, item]));
}

/** The rows that take one item from each pool, where `allows` lets the position follow those before it. */
function arranged(pools: readonly (readonly Value[])[], allows: (before: number[], at: number) => boolean): Stream {
  let rows: number[][] = [[]];
  for (const pool of pools) {
    checkSize(rows.length * pool.length * pools.length);
    rows = rows.flatMap((row) => pool.flatMap((_, at) => (allows(row, at) ? [[...row, at]] : [])));
  }
  return new Stream(rows.map((row) => new Tuple(row.map((at, place) => pools[place]?.[at] ?? null))));
}

function choosing(allows: (before: number[], at: number) => boolean): Value {
  return pure((call) => {
    const [source, size] = call.bind("iterable", "r?");
    const pool = call.py.iterate(source);
    const length = optional(size, asInteger) ?? pool.length;
    checkSize(length);
    return arranged(
      Array.from({ length }, () => pool),
      allows,
    );
  });
}

/** An iterator that may never end. Its position follows the journal, since modules keep such iterators. */
function endless(name: string, make: (call: Call) => (index: number) => Value | undefined): Value {
  const state = new Slot<{ readonly at: (index: number) => Value | undefined; readonly index: number }>("an iterator");
  const cls = nativeClass(`itertools.${name}`, [], {
    __iter__: method((self) => self),
    __next__: method((self) => {
      const { at, index } = state.of(self);
      const item = at(index);
      if (item === undefined) throw new Raised("StopIteration", "There are no more items.");
      state.set(self, { at, index: index + 1 });
      return item;
    }),
  });
  return pure((call) =>
    isExact(call.py) ? state.create(cls, { at: make(call), index: 0 }) : call.unknown("it may never end"),
  );
}

export function itertoolsModule(): Members {
  const eagerChain = passingOn(fn((call) => chain(call, call.args, call.site.moreArguments)));
  const eagerFlatten = fn((call) => {
    const { items, more } = call.py.contents(call.bind("iterable")[0]);
    return chain(call, items, more);
  });
  const eagerSlice = fn(({ py, args: [source = null, ...bounds] }) => {
    const [start = null, stop = null, step = null] = bounds.length === 1 ? [null, ...bounds] : bounds;
    return streamOf(py.contents(getItem(py, listOf(py.contents(source)), new Slice(start, stop, step))));
  });
  const lazyChain = lazily(eagerChain, [0, 0], (_, call) => fromSteps(chained(call, call.args)));
  lazyChain.attributes.set(
    "from_iterable",
    lazilyOver(eagerFlatten, 0, (source, call) => fromSteps(chained(call, source.pulled()))),
  );
  return {
    chain: lazyChain,
    groupby: fn(groupBy),
    islice: lazilyOver(eagerSlice, 0, (source, call) => fromSteps(sliced(source, call))),
    takewhile: lazilyOver(undefined, 1, (source, call) => fromSteps(split(source, call, true))),
    dropwhile: lazilyOver(undefined, 1, (source, call) => fromSteps(split(source, call, false))),
    filterfalse: lazilyOver(undefined, 1, keeping(false)),
    accumulate: lazilyOver(undefined, 0, (source, call) => fromSteps(accumulated(source, call))),
    starmap: lazilyOver(undefined, 1, (source, { py, args: [callee = null] }) => () => {
      const row = source.pull();
      return row === undefined ? undefined : py.call(callee, py.iterate(row));
    }),
    zip_longest: lazily(undefined, [0], (sources, { keywords }) => () => {
      const row = sources.map((source) => source.pull());
      const filler = keywords.get("fillvalue") ?? null;
      if (row.every((item) => item === undefined)) return undefined;
      return new Tuple(row.map((item) => (item === undefined ? filler : item)));
    }),
    tee: pure(({ py, args: [source = null, count = 2n] }) => {
      const items = py.iterate(source);
      checkSize(asInteger(count));
      return new Tuple(Array.from({ length: asInteger(count) }, () => new Stream([...items])));
    }),
    pairwise: pure(({ py, args: [source = null] }) => {
      const items = py.iterate(source);
      return new Stream(items.slice(1).map((item, at) => new Tuple([items[at] ?? null, item])));
    }),
    count: endless("count", (call) => {
      const [start = 0n, step = 1n] = call.bind("start?", "step?");
      return (index) => binary(call.py, "+", start, binary(call.py, "*", step, BigInt(index)));
    }),
    cycle: endless("cycle", (call) => {
      const items = call.py.iterate(call.bind("iterable")[0]);
      return (index) => items[index % items.length];
    }),
    repeat: endless("repeat", (call) => {
      const [item, times] = call.bind("object", "times?");
      return (index) => (index < (optional(times, asInteger) ?? Infinity) ? item : undefined);
    }),
    product: fn((call) => {
      const [sources, repeat = 1n] = call.bind("*", "repeat?");
      const pools = sources.map((source) => call.py.iterate(source));
      checkSize(asInteger(repeat));
      return arranged(Array.from({ length: asInteger(repeat) }, () => pools).flat(), () => true);
    }),
    permutations: choosing((before, at) => !before.includes(at)),
    combinations: choosing((before, at) => at > (before.at(-1) ?? -1)),
  };
}
