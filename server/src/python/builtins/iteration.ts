import { Raised } from "../../values/errors";
import { assumed } from "../objects/assumptions";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { List, Stream, Tuple } from "../objects/containers";
import { asBigInt, fn, type Members } from "../objects/native";
import { INT, typeOf } from "../objects/types";
import { Instance, termsOf, Unknown, type NativeFunction, type Value } from "../objects/value";
import { specialMethod } from "../runtime/attributes";
import { runForEffects } from "../runtime/effects-only";
import { isException } from "../runtime/exceptions";
import type { Contents } from "../runtime/items";
import { takingGenerators, isLazy, passingOn } from "../runtime/lazy";
import { binary, every, some, undecided } from "../runtime/operators";
import { unknownResult } from "./lifting";
import { beyond, isBefore, sortedItems } from "./sequences";

export function streamOf({ items, more }: Contents): Stream {
  return new Stream([...items]).withMore(more);
}

function zipped(call: Call, sources: readonly Value[]): Contents {
  const all = sources.map((source) => call.py.contents(source));
  const length = all.length === 0 ? 0 : Math.min(...all.map(({ items }) => items.length));
  const items = Array.from({ length }, (_, at) => new Tuple(all.map((each) => each.items[at] ?? null)));
  if (all.length === 0 || all.some((each) => each.more === undefined && each.items.length === length))
    return { items, more: undefined };
  return { items, more: new Tuple(all.map((each) => each.more ?? call.unknown("its position is not known"))) };
}

function range(call: Call): Value {
  const unknown = unknownResult(call, INT);
  if (unknown) return new List().withMore(unknown);
  const bounds = call.args.map(asBigInt);
  const [start = 0n, stop = 0n, step = 1n] = bounds.length === 1 ? [0n, ...bounds] : bounds;
  if (step === 0n) throw new Raised("ValueError", "A range's step can't be zero.");
  const length = Math.max(0, Math.ceil(Number(stop - start) / Number(step)));
  checkSize(length);
  return new List(Array.from({ length }, (_, count) => start + BigInt(count) * step));
}

function extreme(isLargest: boolean): NativeFunction {
  return fn((call) => {
    const { py } = call;
    const [args, key = null, fallback] = call.bind("*", "key?", "default?");
    const { items, more } = py.contents(args.length === 1 ? (args[0] ?? null) : new Tuple(args));
    const obstacle = more ?? items.find((item) => item instanceof Unknown);
    if (key !== null) runForEffects(py, more, (item) => py.call(key, [item]));
    if (obstacle !== undefined) return beyond(obstacle, call).with({ terms: termsOf(items) });
    if (items.length === 0 && fallback === undefined)
      throw new Raised("ValueError", "There are no items to choose from.");
    if (items.length === 0) return fallback ?? null;
    const keyed = items.map((item) => [key === null ? item : py.call(key, [item]), item] as const);
    return keyed.reduce((best, each) =>
      (isLargest ? isBefore(py, best[0], each[0]) : isBefore(py, each[0], best[0])) ? each : best,
    )[1];
  });
}

function quantifier(test: typeof some<Value>, decisive: boolean): NativeFunction {
  return takingGenerators(
    fn((call) => {
      const [source] = call.bind("iterable");
      if (isLazy(source)) return test(source.pulled(), (item) => call.py.truth(item)) ?? undecided(call.site);
      const { items, more } = call.py.contents(source);
      const holds = test(items, (item) => call.py.truth(item));
      return holds === decisive || (holds !== undefined && more === undefined)
        ? holds
        : undecided(call.site, more ?? null, ...items);
    }),
  );
}

const next = takingGenerators(
  fn((call) => {
    const [iterator, fallback] = call.bind("iterator", "default?");
    if (iterator instanceof Unknown) return call.py.contents(iterator).more ?? iterator;
    try {
      return call.py.apply(call.py.getAttribute(iterator, "__next__"), call.with([]));
    } catch (error) {
      if (fallback !== undefined && error instanceof Raised && isException(call.py, error, "StopIteration"))
        return fallback;
      throw error;
    }
  }),
);

export const ITERATION_FUNCTIONS: Members = {
  len: fn((call) => {
    const [value] = call.bind("obj");
    const measure = specialMethod(call.py, value, "__len__");
    if (measure !== undefined) return call.py.apply(measure, call.with([]));
    const unknown = value instanceof Unknown ? value : typeOf(value).unreadBase;
    if (!unknown) throw call.mistake(`can't measure a value of type ${typeOf(value).name}`);
    return beyond(unknown, call).with({ cls: INT });
  }),
  range: fn(range),
  iter: takingGenerators(
    fn(({ py, args: [source = null] }) => {
      const isIterator = source instanceof Stream || (source instanceof Instance && source.cls.ownerOf("__next__"));
      return isIterator ? source : streamOf(py.contents(source));
    }),
  ),
  next,
  anext: next,
  reversed: fn((call) => {
    const { items, more } = call.py.contents(call.bind("sequence")[0]);
    return new Stream(items.toReversed()).withMore(more);
  }),
  sorted: fn((call) => {
    const [source, , key, reverse] = call.bind("iterable", "*", "key?", "reverse?");
    const { items, more } = call.py.contents(source);
    const obstacle = more ?? (items.length > 1 ? items.find((item) => item instanceof Unknown) : undefined);
    if (key) runForEffects(call.py, more, (item) => call.py.call(key, [item]));
    if (obstacle !== undefined) return new List().withMore(obstacle);
    return new List(items.length > 1 ? sortedItems(call.py, items, key, reverse) : [...items]);
  }),
  enumerate: passingOn(
    fn((call) => {
      const [source, start = 0n] = call.bind("iterable", "start?");
      const { items, more } = call.py.contents(source);
      const pairs = items.map((item, at) => new Tuple([binary(call.py, "+", start, BigInt(at)), item]));
      return new Stream(pairs).withMore(
        more === undefined ? undefined : new Tuple([beyond(more, call).with({ cls: INT }), more]),
      );
    }),
  ),
  zip: passingOn(fn((call) => streamOf(zipped(call, call.bind("*", "strict?")[0])))),
  map: passingOn(
    fn((call) => {
      const [callee, sources] = call.bind("function", "*");
      const { items, more } = zipped(call, sources);
      const apply = (args: Value): Value => call.py.call(callee, call.py.iterate(args));
      return new Stream(items.map(apply)).withMore(more === undefined ? undefined : apply(more));
    }),
    true,
  ),
  filter: passingOn(
    fn((call) => {
      const { py } = call;
      const [test, source] = call.bind("function", "iterable");
      const { items, more } = py.contents(source);
      const passes = (item: Value): boolean => {
        const holds = py.truth(test === null ? item : py.call(test, [item]));
        if (holds === undefined) py.assume(assumed("filterKeepsUnknowns", call.site.text ?? "filter"));
        return holds ?? true;
      };
      if (test !== null) runForEffects(py, more, (item) => py.call(test, [item]));
      return new Stream(items.filter(passes)).withMore(more);
    }),
    true,
  ),
  sum: fn((call) => {
    const [source, start = 0n] = call.bind("iterable", "start?");
    const { items, more } = call.py.contents(source);
    return more === undefined
      ? items.reduce((total, item) => binary(call.py, "+", total, item, call.site), start)
      : beyond(more, call);
  }),
  min: extreme(false),
  max: extreme(true),
  any: quantifier(some, true),
  all: quantifier(every, false),
};
