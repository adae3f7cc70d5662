import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { Class } from "../objects/class";
import { Stream, Tuple } from "../objects/containers";
import { asBigInt, asInteger, fn, type Members, method, unexpected } from "../objects/native";
import { GENERATOR } from "../objects/types";
import { Instance, NativeFunction, Unknown, type Value } from "../objects/value";
import { specialMethod } from "../runtime/attributes";
import { errorFor, RaisedWith, unlessRaises } from "../runtime/exceptions";
import { getItem } from "../runtime/items";
import { isExact } from "../runtime/exactness";
import { lazyItemsOf, takingGenerators } from "../runtime/lazy";
import { equal } from "../runtime/operators";
import { ITERATION_FUNCTIONS } from "./iteration";
import { Receiver } from "./lifting";

// Where code is traced, iterators are as lazy as Python's, since that decides which statements are sent, and when.

type Next = (wantsAll: boolean) => Value | undefined;

/**
 * A function of iterables, which are the arguments from `first` up to `end`. `eager` is for code that isn't traced, and
 * for items that aren't all known.
 */
export function lazily(
  eager: Value | undefined,
  [first, end]: readonly [number, number?],
  make: (sources: Stream[], call: Call) => Next,
): NativeFunction {
  const otherwise = (call: Call): Value =>
    eager === undefined ? call.unknown("its items are not worked out") : call.py.apply(eager, call);
  return takingGenerators(
    fn((call) => {
      const { py, args } = call;
      if (!isExact(py) || call.unknownSpread || args.some((each) => each instanceof Unknown)) return otherwise(call);
      const sources = args.slice(first, end).map((each) => lazyItemsOf(py, each));
      if (sources.every(({ more }) => more === undefined)) return Stream.of(make(sources, call));
      return otherwise(call.with(args.toSpliced(first, sources.length, ...sources), call.keywords));
    }),
  );
}

/** The same, for a function of one iterable. */
export function lazilyOver(eager: Value | undefined, at: number, make: (source: Stream, call: Call) => Next): Value {
  return lazily(eager, [at, at + 1], ([source], call) => {
    if (!source) throw call.mistake("needs an iterable");
    return make(source, call);
  });
}

/** The next item of each. Undefined once one has run out. */
function nextRow(sources: readonly Stream[], isStrict = false): Value[] | undefined {
  const row: Value[] = [];
  for (const source of sources) {
    const item = source.pull();
    if (item === undefined) break;
    row.push(item);
  }
  if (row.length === sources.length && row.length > 0) return row;
  if (isStrict && (row.length > 0 || sources.some((each) => each.pull() !== undefined)))
    throw new Raised("ValueError", "The iterables of zip() differ in length.");
  return undefined;
}

/** The items for which the first argument of the call gives `wanted`. */
export function keeping(wanted: boolean): (source: Stream, call: Call) => Next {
  return (source, { py, site, args: [test = null] }) =>
    (wantsAll) => {
      for (let item = source.pull(wantsAll); item !== undefined; item = source.pull(wantsAll)) {
        py.spend(1);
        const holds = py.truth(test === null ? item : py.call(test, [item]));
        if (holds === undefined) py.assume(assumed("filterKeepsUnknowns", site.text ?? "filter"));
        if (holds !== !wanted) return item;
      }
      return undefined;
    };
}

function iter(call: Call): Value {
  const { py } = call;
  const [source, sentinel] = call.bind("object", "sentinel?");
  if (!isExact(py) || source instanceof Unknown) return py.apply(ITERATION_FUNCTIONS.iter ?? null, call);
  if (sentinel !== undefined) {
    return Stream.lazy(function* () {
      for (let item = py.call(source); equal(py, item, sentinel) === false; item = py.call(source)) yield item;
    });
  }
  const start = source instanceof Instance ? specialMethod(py, source, "__iter__") : undefined;
  const iterator = start === undefined ? source : py.call(start);
  return iterator instanceof Instance && iterator.cls.ownerOf("__next__") ? iterator : lazyItemsOf(py, iterator);
}

function reversed(call: Call): Value {
  const { py } = call;
  const [source] = call.bind("sequence");
  const own = source instanceof Instance ? specialMethod(py, source, "__reversed__") : undefined;
  if (own !== undefined) return py.call(own);
  if (
    !isExact(py) ||
    !(source instanceof Instance) ||
    source.plain !== undefined ||
    !source.cls.overrides("__getitem__")
  ) {
    const made = py.apply(ITERATION_FUNCTIONS.reversed ?? null, call);
    return isExact(py) && made instanceof Stream && made.more === undefined ? Stream.lazy(() => made.items) : made;
  }
  let index = asInteger(py.callMethod(source, "__len__"));
  return Stream.of(() => (index > 0 ? getItem(py, source, BigInt(--index)) : undefined));
}

export const ITERATOR_FUNCTIONS: Members = {
  iter: takingGenerators(fn(iter)),
  reversed: fn(reversed),
  enumerate: lazilyOver(ITERATION_FUNCTIONS.enumerate, 0, (source, call) => {
    let index = asBigInt(call.bind("iterable", "start?")[1] ?? 0n);
    return (wantsAll) => {
      const item = source.pull(wantsAll);
      return item === undefined ? undefined : new Tuple([index++, item]);
    };
  }),
  zip: lazily(ITERATION_FUNCTIONS.zip, [0], (sources, { py, keywords }) => () => {
    const row = nextRow(sources, py.isTrue(keywords.get("strict")));
    return row && new Tuple(row);
  }),
  map: lazily(ITERATION_FUNCTIONS.map, [1], (sources, { py, args: [callee = null] }) => () => {
    const row = nextRow(sources);
    return row && py.call(callee, row);
  }),
  filter: lazilyOver(ITERATION_FUNCTIONS.filter, 1, keeping(true)),
};

function resumed(self: Stream, sent: Value | Raised, call: Call): Value {
  if (!self.code) return call.unknown("what is sent to a generator is followed only in a trace");
  const item = self.code.resume(sent);
  if (item !== undefined) return item;
  const { result } = self.code;
  throw new RaisedWith("StopIteration", "There are no more items.", result === null ? [] : [result]);
}

/** The exception that the arguments of `throw()` or `__exit__()` stand for. */
export function raisedFrom(py: Interpreter, [type = null, value = null]: readonly Value[]): Raised {
  const given = value instanceof Instance ? value : type;
  const exception = given instanceof Class ? py.call(given, value === null ? [] : [value]) : given;
  if (!(exception instanceof Instance)) throw unexpected(exception, "an exception");
  return errorFor(py, exception);
}

const generator = Receiver.of((value) => value instanceof Stream, "a generator");
const pullNext = GENERATOR.attributes.get("__next__") ?? null;

GENERATOR.define({
  __iter__: method((self) => self),
  __next__: takingGenerators(
    method((self, call) =>
      self instanceof Stream && self.code && self.size === 0
        ? resumed(self, null, call)
        : call.py.apply(pullNext, call.prepend(self)),
    ),
  ),
  send: generator.method((self, call) => resumed(self, call.bind("value")[0], call)),
  throw: generator.method((self, call) => resumed(self, raisedFrom(call.py, call.args), call)),
  close: generator.method(({ code }, { py }) => {
    const item = unlessRaises(py, "GeneratorExit", () => code?.resume(new Raised("GeneratorExit", "It is closed.")));
    if (item !== undefined) throw new Raised("RuntimeError", "The generator went on after it was closed.");
    return null;
  }),
});

/** Marks functions that only keep a generator, or take its items in the ordinary way. */
export function leaveGeneratorsAlone(members: Iterable<Value>): void {
  for (const member of members) if (member instanceof NativeFunction) takingGenerators(member);
}
