import { beyond } from "../builtins/sequences";
import { assumed } from "../objects/assumptions";
import { Call } from "../objects/call";
import { Class } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { asClass, asString, fn, method, nativeClass, type Members } from "../objects/native";
import { FUNCTION, typeOf } from "../objects/types";
import {
  BoundMethod,
  Holder,
  NativeContextManager,
  NativeFunction,
  NOT_IMPLEMENTED,
  Property,
  TypeAlias,
  Unknown,
  UserFunction,
  type Value,
} from "../objects/value";
import { isChangeable } from "../runtime/attributes";
import { getItem, mappingOf, setItem } from "../runtime/items";
import { isExact } from "../runtime/exactness";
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

const WRAPPER_ASSIGNMENTS = ["__module__", "__name__", "__qualname__", "__doc__", "__annotations__"];

function wrap(call: Call): Value {
  const { py } = call;
  const [wrapper, wrapped, assigned, updated] = call.bind("wrapper", "wrapped", "assigned?", "updated?");
  if (!isChangeable(wrapper)) return wrapper;
  // Annotations would be evaluated, and a docstring parsed, for nothing.
  const usual = isExact(py) ? WRAPPER_ASSIGNMENTS.slice(0, -1) : ["__name__"];
  for (const name of assigned === undefined ? usual : py.iterate(assigned).map(asString)) {
    const value = py.findAttribute(wrapped, name);
    if (value !== undefined && !(value instanceof Unknown)) wrapper.attributes.set(name, value);
  }
  const source = wrapped instanceof BoundMethod ? wrapped.callable : wrapped;
  if (source instanceof UserFunction && (updated === undefined || py.isTrue(updated)))
    wrapper.attributes.adopt(source.attributes);
  wrapper.attributes.set("__wrapped__", wrapped);
  return wrapper;
}

/** A function under `lru_cache`. What a trace has it remember is forgotten with the trace. */
function memoized(decorating: Call): Value {
  const { py } = decorating;
  const results = new Dict();
  const recall = (call: Call, work: () => Value): Value => {
    const key = new Tuple([...call.args, ...[...call.keywords].flat()]);
    const earlier = results.get(key);
    if (earlier !== undefined) return earlier;
    const before = py.tracer?.statements;
    const result = work();
    if (py.tracer?.statements !== before) py.assume(assumed("cacheIsCold"));
    if (!call.unknownSpread) results.set(key, result);
    return result;
  };
  const [subject = null] = decorating.args;
  const cached = py.apply(new NativeContextManager((body) => body(null), recall), decorating);
  if (cached instanceof Holder && cached !== subject) {
    cached.attributes.set(
      "cache_clear",
      fn(() => (results.clear(), null)),
    );
    cached.attributes.set("__wrapped__", subject);
  }
  return cached;
}

/** Which way each ordering faces, and what it gives for equal values. */
const ORDERINGS = {
  __lt__: { isBelow: true, ifEqual: false },
  __le__: { isBelow: true, ifEqual: true },
  __gt__: { isBelow: false, ifEqual: false },
  __ge__: { isBelow: false, ifEqual: true },
};

function totalOrdering({ args: [cls = null] }: Call): Value {
  const all = Object.entries(ORDERINGS);
  const given = cls instanceof Class && all.find(([name]) => cls.ownerOf(name));
  if (!given) return cls;
  for (const [name, { isBelow, ifEqual }] of all.filter(([each]) => !cls.ownerOf(each))) {
    const derived = method((self, { py, args: [other = null] }) => {
      const holds = py.callMethod(self, given[0], [other]);
      if (holds === NOT_IMPLEMENTED) return holds;
      return py.isTrue(compare(py, "==", self, other)) ? ifEqual : py.isTrue(holds) === (isBelow === given[1].isBelow);
    });
    cls.attributes.set(name, derived);
  }
  return cls;
}

function singleDispatch({ py, args: [general = null] }: Call): Value {
  const registry = new Dict();
  const dispatch = (cls: Class): Value => {
    const abstract = registry.keys().filter((each) => py.isSubclass(cls, each));
    return [...cls.mro, ...abstract].map((each) => registry.get(each)).find((each) => each !== undefined) ?? general;
  };
  const made = new NativeFunction((call) => {
    const [first = null] = call.args;
    if (first instanceof Unknown) return first.derive(call.site.text ?? first.text);
    return py.apply(dispatch(typeOf(first)), call);
  }, true);
  const register = fn(({ args: [type = null, given] }) => {
    const keep = (key: Value, callee: Value): Value => {
      for (const each of key instanceof TypeAlias ? key.args : [key]) registry.set(each, callee);
      return callee;
    };
    if (given !== undefined) return keep(type, given);
    if (!(type instanceof UserFunction)) return fn(({ args: [later = null] }) => keep(type, later));
    return keep(mappingOf(py, py.getAttribute(type, "__annotations__")).entries()[0]?.[1] ?? null, type);
  });
  made.attributes.set("register", register);
  made.attributes.set(
    "dispatch",
    fn(({ args }) => dispatch(asClass(args[0]))),
  );
  return made;
}

function comparisonKey({ args: [order = null] }: Call): Class {
  const __init__ = method((self, { py, args }) => (py.setAttribute(self, "obj", args[0] ?? null), null));
  const __lt__ = method((self, { py, args: [other = null] }) =>
    compare(py, "<", py.call(order, [py.getAttribute(self, "obj"), py.getAttribute(other, "obj")]), 0n),
  );
  return nativeClass("functools.KeyWrapper", [], { __init__, __lt__ });
}

export function functoolsModule(): Members {
  const cache = fn((call) => (typeOf(call.args[0] ?? null) === FUNCTION ? memoized(call) : fn(memoized)));
  return {
    reduce: fn(reduce),
    partial: PARTIAL,
    partialmethod: fn(({ args: [callee = null, ...stored], keywords }) =>
      method((self, call) => withStored(callee, [self, ...stored], keywords, call)),
    ),
    wraps: fn((call) => fn(({ args: [wrapper = null] }) => wrap(call.prepend(wrapper)))),
    update_wrapper: fn(wrap),
    WRAPPER_ASSIGNMENTS: new Tuple([...WRAPPER_ASSIGNMENTS]),
    cached_property: fn(({ args: [getter = null] }) => new Property(getter, null, "cached")),
    lru_cache: cache,
    cache,
    total_ordering: fn(totalOrdering),
    singledispatch: fn(singleDispatch),
    cmp_to_key: fn(comparisonKey),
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
  for (const [word, symbol] of Object.entries({
    eq: "==",
    ne: "!=",
    lt: "<",
    le: "<=",
    gt: ">",
    ge: ">=",
    is_: "is",
    is_not: "is not",
  })) {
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
    setitem: fn((call) => (setItem(call.py, ...call.bind("a", "b", "c")), null)),
    delitem: fn(({ py, args: [owner = null, ...rest] }) => py.callMethod(owner, "__delitem__", rest)),
    contains: fn(({ py, site, args: [owner = null, item = null] }) => compare(py, "in", item, owner, site)),
    truth: fn(({ py, site, args: [value = null] }) => unary(py, "not", unary(py, "not", value, site), site)),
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
