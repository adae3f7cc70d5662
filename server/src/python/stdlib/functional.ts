import { beyond } from "../builtins/sequences";
import { assumed } from "../objects/assumptions";
import { Call } from "../objects/call";
import { Dict, Tuple } from "../objects/containers";
import { asString, fn, IDENTITY, method, nativeClass, type Members } from "../objects/native";
import { FUNCTION, typeOf } from "../objects/types";
import { Holder, NativeContextManager, type NativeFunction, Property, Unknown, type Value } from "../objects/value";
import { getItem, mappingOf } from "../runtime/items";
import { binary, BINARY_OPERATORS, compare, unary } from "../runtime/operators";

/** Calls with stored arguments before those of the call. */
function withStored(
  callee: Value,
  args: readonly Value[],
  keywords: Iterable<readonly [string, Value]>,
  call: Call,
): Value {
  const full = args.reduceRight((sum: Call, each) => sum.prepend(each), call);
  return call.py.apply(callee, new Call(call.py, full.args, new Map([...keywords, ...call.keywords]), full.site));
}

const PARTIAL = nativeClass(
  "functools.partial",
  [],
  {
    __init__: method((self, call) => {
      const [callee, args, keywords] = call.bind("func", "*", "**");
      const stored = { func: callee, args: new Tuple(args), keywords: new Dict(keywords) };
      for (const entry of Object.entries(stored)) call.py.setAttribute(self, ...entry);
      return null;
    }),
    __call__: method((self, call) => {
      const { py } = call;
      const keywords = mappingOf(py, py.getAttribute(self, "keywords")).entries();
      const args = py.iterate(py.getAttribute(self, "args"));
      return withStored(
        py.getAttribute(self, "func"),
        args,
        keywords.map(([key, value]) => [asString(key), value]),
        call,
      );
    }),
  },
  { isFrozen: true },
);

function reduce(call: Call): Value {
  const { py } = call;
  const [combine, source, initial] = call.bind("function", "iterable", "initial?");
  const { items, more } = py.contents(source);
  if (more instanceof Unknown && !more.cls) return beyond(more, call);
  if (more !== undefined) py.assume(assumed("reducesOneItem", call.site.text ?? "reduce"));
  const all = [initial, ...items, more].filter((each) => each !== undefined);
  if (all.length === 0) throw call.mistake("is given no items and no initial value");
  return all.reduce((sum, item) => py.apply(combine, call.with([sum, item])));
}

function wrap({ py }: Call, wrapper: Value, wrapped: Value): Value {
  if (!(wrapper instanceof Holder)) return wrapper;
  wrapper.attributes.set("__wrapped__", wrapped);
  const name = py.findAttribute(wrapped, "__name__");
  if (typeof name === "string") wrapper.attributes.set("__name__", name);
  return wrapper;
}

/** A function under `lru_cache`. A run remembers the calls that sent statements, since only those show. */
function memoized(decorating: Call): Value {
  const { py } = decorating;
  const made = new WeakMap<object, { key: Value[]; result: Value }[]>();
  const recall = (call: Call, work: () => Value): Value => {
    const { tracer } = py;
    if (!tracer) return work();
    const key = [...call.args, ...[...call.keywords].flat()];
    const earlier = made
      .get(tracer)
      ?.find((each) => each.key.length === key.length && each.key.every((part, index) => part === key[index]));
    if (earlier) return earlier.result;
    const before = tracer.statements;
    const result = work();
    if (tracer.statements === before) return result;
    py.assume(assumed("cacheIsCold"));
    made.set(tracer, [...(made.get(tracer) ?? []), { key, result }]);
    return result;
  };
  const cached = py.apply(new NativeContextManager((body) => body(null), recall), decorating);
  const clear = fn(() => (py.tracer && made.delete(py.tracer), null));
  if (cached instanceof Holder && cached !== decorating.args[0]) cached.attributes.set("cache_clear", clear);
  return cached;
}

export function functoolsModule(): Members {
  const cache = fn((call) => (typeOf(call.args[0] ?? null) === FUNCTION ? memoized(call) : fn(memoized)));
  return {
    reduce: fn(reduce),
    partial: PARTIAL,
    partialmethod: fn(({ args: [callee = null, ...stored], keywords }) =>
      method((self, call) => withStored(callee, [self, ...stored], keywords, call)),
    ),
    wraps: fn(({ args: [wrapped = null] }) => fn((call) => wrap(call, call.args[0] ?? null, wrapped))),
    update_wrapper: fn((call) => wrap(call, call.args[0] ?? null, call.args[1] ?? null)),
    cached_property: fn(({ args: [getter = null] }) => new Property(getter, null, "cached")),
    lru_cache: cache,
    cache,
    total_ordering: IDENTITY,
  };
}

function getter(read: (call: Call, subject: Value, key: Value) => Value): NativeFunction {
  return fn(({ args: keys }) =>
    fn((call) => {
      const values = keys.map((key) => read(call, call.args[0] ?? null, key));
      return values.length === 1 ? (values[0] ?? null) : new Tuple(values);
    }),
  );
}

export function operatorModule(): Members {
  const members = new Map<string, Value>();
  const define = (word: string, value: NativeFunction): void => {
    for (const name of [/^(and|or|not)$/.test(word) ? `${word}_` : word, `__${word}__`]) members.set(name, value);
  };
  for (const [symbol, word] of BINARY_OPERATORS) {
    const apply = fn((call) => binary(call.py, symbol, ...call.bind("a", "b"), call.site));
    for (const name of [word, `i${word}`]) define(name, apply);
  }
  for (const [word, symbol] of Object.entries({ eq: "==", ne: "!=", lt: "<", le: "<=", gt: ">", ge: ">=" })) {
    define(
      word,
      fn((call) => compare(call.py, symbol, ...call.bind("a", "b"), call.site)),
    );
  }
  for (const [word, symbol] of Object.entries({ neg: "-", pos: "+", invert: "~", inv: "~", not: "not" })) {
    define(
      word,
      fn((call) => unary(call.py, symbol, ...call.bind("a"), call.site)),
    );
  }
  return {
    ...Object.fromEntries(members),
    getitem: fn((call) => getItem(call.py, ...call.bind("a", "b"))),
    itemgetter: getter(({ py }, subject, key) => getItem(py, subject, key)),
    attrgetter: getter(({ py }, subject, path) =>
      asString(path)
        .split(".")
        .reduce((owner, name) => py.getAttribute(owner, name), subject),
    ),
    methodcaller: fn(({ args: [name, ...args], keywords }) =>
      fn((call) => call.py.callMethod(call.args[0] ?? null, asString(name), args, keywords)),
    ),
  };
}

export { itertoolsModule } from "./itertools";
