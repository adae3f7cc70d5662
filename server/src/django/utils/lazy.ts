import {
  asClass,
  asString,
  assumed,
  Call,
  Class,
  fn,
  Instance,
  method,
  nativeClass,
  Property,
  property,
  typeOf,
} from "../../python";
import { type Interpreter, type Members, Unknown, type Value } from "../../python";
import { binary, compare } from "../../python/runtime/operators";
import { getItem, listOf, setItem } from "../../python/runtime/items";
import { Undecidable } from "../../values/errors";

const KEPT = "_wrapped";

/** What `SimpleLazyObject` and the functions of `lazy()` make. */
class Lazy extends Instance {
  constructor(
    cls: Class,
    readonly isPromise: boolean,
    readonly result: (self: Lazy) => Value,
  ) {
    super(cls);
    // Native code that asks for the plain value is using it.
    Object.defineProperty(this, "plain", { get: () => result(this) });
  }
}

/** What a lazy object stands for, which is worked out now. Any other value as it is. */
export function unwrapped(value: Value): Value {
  return value instanceof Lazy ? unwrapped(value.result(value)) : value;
}

export const isPromise = (value: Value): boolean => value instanceof Lazy && value.isPromise;

/**
 * A value on its way into a query. Django works out a promise, and takes a `SimpleLazyObject` for the instance or the
 * expression in it. Around a built-in value it reaches the field or the driver as it is, and most of them refuse it.
 */
export function usedInQuery(value: Value): Value {
  if (!(value instanceof Lazy)) return value;
  const result = unwrapped(value);
  const isBuiltIn = typeOf(result).facts.isFrozen === true;
  if ((result instanceof Unknown && !result.cls) || isBuiltIn === value.isPromise) return result;
  const wrapper = value.isPromise ? "lazy()" : "SimpleLazyObject";
  throw new Undecidable(
    `Django doesn't unwrap a ${wrapper} that holds a ${typeOf(result).name}, and is likely to raise`,
  );
}

/** The call with the objects that its `SimpleLazyObject` keywords stand for. */
export function withKeywordsUnwrapped(call: Call): Call {
  const isWrapped = (value: Value): boolean => value instanceof Lazy && !value.isPromise;
  if (![...call.keywords.values()].some(isWrapped)) return call;
  const keywords = Array.from(
    call.keywords,
    ([name, value]) => [name, isWrapped(value) ? usedInQuery(value) : value] as const,
  );
  return new Call(call.py, call.args, new Map(keywords), call.site);
}

function attempted(py: Interpreter, work: () => Value, text = "a lazy value"): Value {
  // Traced code gets the exception where Python would.
  const result = py.tracer ? work() : py.attempt(work);
  return result === undefined
    ? new Unknown(text, "the function that works it out could not be followed", { failed: true })
    : result;
}

const COMPARISONS = { eq: "==", ne: "!=", lt: "<", le: "<=", gt: ">", ge: ">=" };

/** The special methods, which Python doesn't find through `__getattr__`. */
function forwarding(py: Interpreter): Members {
  const onResult = (run: (result: Value, other: Value, call: Call) => Value): Value =>
    method((self, call) => run(unwrapped(self), call.args[0] ?? null, call));
  const builtIn = (name: string): Value => onResult((result) => py.call(py.builtins.get(name) ?? null, [result]));
  const comparisons = Object.entries(COMPARISONS).map(
    ([word, operator]) =>
      [`__${word}__`, onResult((result, other) => compare(py, operator, result, unwrapped(other)))] as const,
  );
  return {
    ...Object.fromEntries(comparisons),
    __getattr__: onResult((result, name) => py.getAttribute(result, asString(name))),
    __bool__: builtIn("bool"),
    __len__: builtIn("len"),
    __str__: onResult((result) => py.str(result)),
    __iter__: onResult((result) => listOf(py.contents(result))),
    __contains__: onResult((result, item) => compare(py, "in", item, result)),
    __getitem__: onResult((result, index) => getItem(py, result, index)),
    __hash__: builtIn("hash"),
    __repr__: builtIn("repr"),
    __format__: onResult((result, specification) =>
      py.call(py.builtins.get("format") ?? null, [result, specification]),
    ),
    __mod__: onResult((result, other) => binary(py, "%", result, other)),
    __add__: onResult((result, other) => binary(py, "+", result, other)),
    __radd__: onResult((result, other) => binary(py, "+", other, result)),
  };
}

function simpleLazyObject(py: Interpreter): Class {
  const empty = (): Value => py.importName("django.utils.functional.empty");
  const result = (self: Lazy): Value => {
    const { attributes } = self;
    if (!attributes.has(KEPT))
      attributes.set(
        KEPT,
        attempted(py, () => py.call(attributes.get("_setupfunc") ?? null)),
      );
    return attributes.get(KEPT) ?? null;
  };
  return nativeClass("django.utils.functional.SimpleLazyObject", [], {
    ...forwarding(py),
    __new__: fn(({ args: [cls] }) => new Lazy(asClass(cls), false, result)),
    __init__: method((self, call) => {
      if (self instanceof Lazy) self.attributes.set("_setupfunc", call.bind("func")[0]);
      return null;
    }),
    __copy__: method((self) => py.call(py.importName("copy.copy"), [unwrapped(self)])),
    __deepcopy__: method((self, { args }) => py.call(py.importName("copy.deepcopy"), [unwrapped(self), ...args])),
    _setup: method((self) => (unwrapped(self), null)),
    // An instance has its own once it is set up.
    _wrapped: new Property(method(empty), null, "class"),
    __class__: property((self) => py.getAttribute(unwrapped(self), "__class__")),
    __setattr__: method((self, { args: [name, value = null] }) => {
      if (name === KEPT && self instanceof Lazy && value === empty()) self.attributes.delete(name);
      else if (name === KEPT && self instanceof Lazy) self.attributes.set(name, value);
      else py.setAttribute(unwrapped(self), asString(name), value);
      return null;
    }),
    __setitem__: method(
      (self, { args: [index = null, value = null] }) => (setItem(py, unwrapped(self), index, value), null),
    ),
  });
}

/** A promise is worked out anew for each use. One use asks several times here, so a query must not be repeated. */
function promised(py: Interpreter, cls: Class, work: () => Value, text: string | undefined): Lazy {
  return new Lazy(cls, true, ({ attributes }) => {
    const kept = attributes.get(KEPT);
    if (kept !== undefined) return kept;
    const sent = (): number => py.evaluation.effects.length + (py.tracer?.statements ?? 0);
    const before = sent();
    const result = attempted(py, work, text);
    if (sent() === before) return result;
    py.assume(assumed("lazyUsedOnce"));
    attributes.set(KEPT, result);
    return result;
  });
}

export function lazyMembers(py: Interpreter): Members {
  const Promise = nativeClass("django.utils.functional.Promise");
  const proxy = nativeClass("django.utils.functional.__proxy__", [Promise], {
    ...forwarding(py),
    __copy__: method((self) => self),
    __deepcopy__: method((self) => self),
  });
  return {
    Promise,
    SimpleLazyObject: simpleLazyObject(py),
    lazy: fn(({ args: [callee = null] }) =>
      fn((call) => promised(py, proxy, () => py.apply(callee, call), call.site.text)),
    ),
    lazystr: fn(({ args: [value = null], site }) => promised(py, proxy, () => py.str(value), site.text)),
  };
}
