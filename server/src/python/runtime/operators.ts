import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { Call, type CallSite } from "../objects/call";
import { Class } from "../objects/class";
import { Container, Dict, PySet, Sequence } from "../objects/containers";
import { keyOf } from "../objects/keys";
import { BOOL, DATE, DATETIME, DICT, SET, STR, TIMEDELTA, TimeZone, typeOf } from "../objects/types";
import {
  BoundMethod,
  Instance,
  isScalar,
  NOT_IMPLEMENTED,
  plain,
  TypeAlias,
  termsOf,
  Unknown,
  type Value,
} from "../objects/value";
import { specialMethod } from "./attributes";
import { invoke } from "./calls";
import { contentsOf } from "./items";
import { isLazy } from "./lazy";
import { isTruthyScalar, scalarBinary, scalarOrder, scalarUnary } from "./scalars";

/** Each binary operator and the word in the name of its method. */
export const BINARY_OPERATORS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "truediv",
    "//": "floordiv",
    "%": "mod",
    "**": "pow",
    "&": "and",
    "|": "or",
    "^": "xor",
    "<<": "lshift",
    ">>": "rshift",
    "@": "matmul",
  }),
);

const UNARY_METHODS = new Map(Object.entries({ "-": "__neg__", "+": "__pos__", "~": "__invert__" }));

const ORDERINGS = new Map<string, readonly [string, string, (order: number) => boolean]>([
  ["<", ["__lt__", "__gt__", (order): boolean => order < 0]],
  ["<=", ["__le__", "__ge__", (order): boolean => order <= 0]],
  [">", ["__gt__", "__lt__", (order): boolean => order > 0]],
  [">=", ["__ge__", "__le__", (order): boolean => order >= 0]],
]);

/** Undefined where it can't be told. */
export function truth(py: Interpreter, value: Value): boolean | undefined {
  if (typeof value === "boolean") return value;
  if (isScalar(value)) return value !== null && isTruthyScalar(value);
  if (value instanceof Unknown) return value.facts.isPresent ? true : undefined;
  if (value instanceof Container) {
    if (isLazy(value)) return true;
    return value.size > 0 || (value.more === undefined ? false : undefined);
  }
  if (!(value instanceof Instance)) return true;
  const method = specialMethod(py, value, "__bool__") ?? specialMethod(py, value, "__len__");
  return method === undefined ? truth(py, value.plain ?? true) : truth(py, py.call(method));
}

function tryMethod(py: Interpreter, self: Value, name: string, other: Value, site: CallSite): Value | undefined {
  if (self instanceof Unknown && self.cls?.facts.isFrozen) return undefined;
  const method = specialMethod(py, self, name);
  const result = method === undefined ? undefined : invoke(method, new Call(py, [other], undefined, site));
  return result === NOT_IMPLEMENTED ? undefined : result;
}

/** The unknown that keeps an operation on these values from being decided. */
function obstacle(...values: readonly Value[]): Unknown | undefined {
  for (const value of values) {
    const unknown = value instanceof Unknown ? value : typeOf(value).unreadBase;
    if (unknown) return unknown;
  }
  return undefined;
}

/** A subclass on the right has the first say, where it has a reflected method of its own. */
function goesFirst(right: Value, left: Value, name: string): boolean {
  if (!(right instanceof Instance) || !right.cls.overrides(name) || left instanceof Unknown) return false;
  return right.cls.extends(typeOf(left)) && right.cls.ownerOf(name) !== typeOf(left).ownerOf(name);
}

/** Containers of one kind may be equal. */
const kindOf = (value: Container): Class =>
  value instanceof Dict ? DICT : value instanceof PySet ? SET : typeOf(value);

function isType(value: Value): boolean {
  return value instanceof Class || value instanceof TypeAlias;
}

export function binary(py: Interpreter, operator: string, left: Value, right: Value, site: CallSite = {}): Value {
  const word = BINARY_OPERATORS.get(operator) ?? "";
  const direct = isScalar(left) && isScalar(right) ? scalarBinary(operator, left, right) : undefined;
  if (direct !== undefined) return direct;
  if (operator === "|" && (isType(left) || isType(right)) && !typeOf(left).overrides("__or__")) {
    return new TypeAlias(undefined, [left, right]);
  }
  const [forward, backward] = [`__${word}__`, `__r${word}__`];
  const result = goesFirst(right, left, backward)
    ? (tryMethod(py, right, backward, left, site) ?? tryMethod(py, left, forward, right, site))
    : (tryMethod(py, left, forward, right, site) ?? tryMethod(py, right, backward, left, site));
  if (result !== undefined) return result;
  if (plain(left) !== left || plain(right) !== right) return binary(py, operator, plain(left), plain(right), site);
  const unknown = obstacle(left, right);
  if (unknown) {
    const terms = /^([-+*]|\/\/?)$/.test(operator) ? termsOf([left, right]) : undefined;
    return unknown.derive(site.text ?? unknown.text, {
      span: site.span,
      cls: resultType(operator, left, right),
      terms,
    });
  }
  throw new Raised("TypeError", `\`${operator}\` can't combine ${typeOf(left).name} and ${typeOf(right).name}.`);
}

function resultType(operator: string, left: Value, right: Value): Class | undefined {
  const [first, second] = [typeOf(left), typeOf(right)];
  if (operator === "+" && (first === STR || second === STR)) return STR;
  return (first === DATE || first === DATETIME) && second === TIMEDELTA ? first : undefined;
}

/** `left += right` and its kin. */
export function inPlace(py: Interpreter, operator: string, left: Value, right: Value, site: CallSite): Value {
  const name = `__i${BINARY_OPERATORS.get(operator) ?? ""}__`;
  const result = tryMethod(py, left, name, right, site) ?? binary(py, operator, left, right, site);
  return result instanceof Container && result === plain(left) ? left : result;
}

export function unary(py: Interpreter, operator: string, operand: Value, site: CallSite = {}): Value {
  if (operator === "not") {
    const isTrue = truth(py, operand);
    return isTrue === undefined ? undecided(site, operand) : !isTrue;
  }
  const method = specialMethod(py, operand, UNARY_METHODS.get(operator) ?? "");
  if (method !== undefined) return invoke(method, new Call(py, [], undefined, site));
  const value = plain(operand);
  const result = isScalar(value) ? scalarUnary(operator, value) : obstacle(value)?.derive(site.text ?? operator);
  if (result === undefined) throw new Raised("TypeError", `\`${operator}\` doesn't apply to ${typeOf(operand).name}.`);
  return result;
}

/** A boolean that isn't known. */
export function undecided(site: CallSite, ...operands: readonly Value[]): Unknown {
  const text = site.text ?? "…";
  const facts = { cls: BOOL, span: site.span };
  return (
    obstacle(...operands)?.derive(text, facts) ?? new Unknown(text, "it depends on values that are not known", facts)
  );
}

export function compare(py: Interpreter, operator: string, left: Value, right: Value, site: CallSite = {}): Value {
  const answer = (result: boolean | undefined, isNegated: boolean): Value =>
    result === undefined ? undecided(site, left, right) : result !== isNegated;
  if (operator === "is" || operator === "is not") return answer(identical(left, right), operator !== "is");
  if (operator === "in" || operator === "not in") return answer(contains(py, right, left), operator !== "in");
  const ordering = ORDERINGS.get(operator);
  if (operator === "!=" && left instanceof Instance && left.cls.overrides("__ne__")) {
    const differs = tryMethod(py, left, "__ne__", right, site);
    if (differs !== undefined) return differs;
  }
  if (!ordering) return answer(equal(py, left, right), operator !== "==");
  const [forward, backward, holds] = ordering;
  const result = tryMethod(py, left, forward, right, site) ?? tryMethod(py, right, backward, left, site);
  if (result !== undefined) return result;
  const [first, second] = [plain(left), plain(right)];
  if (obstacle(first, second)) return undecided(site, left, right);
  if (first instanceof Sequence && second instanceof Sequence) {
    if (first.more !== undefined || second.more !== undefined) return undecided(site);
    const at = first.items.findIndex((item, index) => equal(py, item, second.items[index] ?? null) !== true);
    const [a, b] = [first.items[at], second.items[at]];
    if (a === undefined || b === undefined) return holds(first.items.length - second.items.length);
    return compare(py, operator, a, b, site);
  }
  const order = isScalar(first) && isScalar(second) ? scalarOrder(first, second) : undefined;
  if (order !== undefined) return holds(order);
  throw new Raised("TypeError", `\`${operator}\` can't compare ${typeOf(left).name} with ${typeOf(right).name}.`);
}

function identical(left: Value, right: Value): boolean | undefined {
  if (left === right) return true;
  if (left instanceof TimeZone && right instanceof TimeZone) return left.zone === right.zone;
  const isPresent = (value: Value): boolean => value instanceof Unknown && value.facts.isPresent === true;
  if ((left === null && isPresent(right)) || (right === null && isPresent(left))) return false;
  return left instanceof Unknown || right instanceof Unknown ? undefined : false;
}

/** Three-valued `all`. */
export function every<T>(
  items: Iterable<T>,
  test: (item: T, index: number) => boolean | undefined,
): boolean | undefined {
  let result: boolean | undefined = true;
  let index = 0;
  for (const item of items) {
    const holds = test(item, index++);
    if (holds === false) return false;
    if (holds === undefined) result = undefined;
  }
  return result;
}

/** Three-valued `any`. */
export function some<T>(items: Iterable<T>, test: (item: T) => boolean | undefined): boolean | undefined {
  return not(every(items, (item) => not(test(item))));
}

function not(holds: boolean | undefined): boolean | undefined {
  return holds === undefined ? undefined : !holds;
}

export function equal(py: Interpreter, first: Value, second: Value): boolean | undefined {
  py.spend(1);
  if (first === second) return true;
  if (typeof first === "string" && typeof second === "string") return false;
  if (first instanceof Unknown || second instanceof Unknown) return undefined;
  let result = first instanceof Instance ? tryMethod(py, first, "__eq__", second, {}) : undefined;
  if (result === undefined && second instanceof Instance) result = tryMethod(py, second, "__eq__", first, {});
  if (result !== undefined) return truth(py, result);
  const left = plain(first);
  const right = plain(second);
  if (isScalar(left) && isScalar(right)) return keyOf(left) === keyOf(right) || equalAcrossTypes(left, right);
  if (left instanceof TimeZone && right instanceof TimeZone) return left.zone.equals(right.zone);
  if (left instanceof BoundMethod && right instanceof BoundMethod) {
    return left.callable === right.callable && left.self === right.self;
  }
  if (!(left instanceof Container && right instanceof Container) || kindOf(left) !== kindOf(right)) return false;
  if (isLazy(left) || isLazy(right)) return false;
  if (left.more !== undefined || right.more !== undefined) return undefined;
  const [mine, theirs] = [contentsOf(py, left).items, contentsOf(py, right).items];
  if (mine.length !== theirs.length) return false;
  return py.nested(() =>
    every(mine, (item, index) => {
      if (right instanceof Sequence) return equal(py, item, theirs[index] ?? null);
      if (!(left instanceof Dict && right instanceof Dict)) return contains(py, right, item);
      return right.has(item) && equal(py, left.get(item) ?? null, right.get(item) ?? null);
    }),
  );
}

function equalAcrossTypes(left: Parameters<typeof scalarOrder>[0], right: typeof left): boolean {
  return typeOf(left) !== typeOf(right) && scalarOrder(left, right) === 0;
}

function contains(py: Interpreter, container: Value, item: Value): boolean | undefined {
  if (container instanceof Unknown) return undefined;
  if (typeof item === "string" && container instanceof Dict && container.more === undefined) return container.has(item);
  if (isLazy(container)) return some(container.pulled(), (each) => equal(py, each, item));
  const method = container instanceof Sequence ? undefined : specialMethod(py, container, "__contains__");
  if (method !== undefined) return truth(py, py.call(method, [item]));
  const { items, more } = contentsOf(py, container);
  const found = some(items, (each) => equal(py, each, item));
  return found === false && more !== undefined ? undefined : found;
}
