import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Scalar } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { floorDivide, floorModulo } from "../../values/numbers";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";
import { charge, checkSize } from "../objects/budget";

export function isTruthyScalar(value: Scalar): boolean {
  if (value instanceof Decimal) return !value.isZero;
  if (value instanceof Duration) return value.microseconds !== 0n;
  if (value instanceof Uint8Array) return value.length > 0;
  return Boolean(value) || Number.isNaN(value);
}

function widened(value: Scalar): Exclude<Scalar, boolean> {
  return typeof value === "boolean" ? BigInt(value) : value;
}

function isReal(value: Scalar): value is bigint | number {
  return typeof value === "bigint" || typeof value === "number";
}

function nonZero<T extends Scalar>(divisor: T): T {
  if (!isTruthyScalar(divisor)) throw new Raised("ZeroDivisionError", "This divides by zero.");
  return divisor;
}

function bits(value: bigint): bigint {
  if (value > -0xffffn && value < 0xffffn) return 16n;
  const count = value.toString(16).length * 4;
  charge(count);
  return BigInt(count);
}

function integers(operator: string, left: bigint, right: bigint): Scalar | undefined {
  if ((operator === "<<" || operator === ">>") && right < 0n)
    throw new Raised("ValueError", "A shift can't be negative.");
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      checkSize(bits(left) + bits(right));
      return left * right;
    case "//":
      checkSize(bits(left));
      return floorDivide(left, nonZero(right));
    case "%":
      checkSize(bits(left));
      return floorModulo(left, nonZero(right));
    case "**":
      if (right < 0n) return Number(nonZero(left)) ** Number(right);
      checkSize(bits(left) * right);
      charge(Number(bits(left) * right));
      return left ** right;
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
    case "<<":
      checkSize(bits(left) + right);
      return left << right;
    case ">>":
      return left >> right;
    default:
      return floats(operator, Number(left), Number(right));
  }
}

function floats(operator: string, left: number, right: number): number | undefined {
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return left / nonZero(right);
    case "//":
      return Math.round((left - floatModulo(left, right)) / right);
    case "%":
      return floatModulo(left, right);
    case "**":
      return left ** right;
    default:
      return undefined;
  }
}

function floatModulo(left: number, right: number): number {
  const remainder = left % nonZero(right);
  return remainder !== 0 && remainder < 0 !== right < 0 ? remainder + right : remainder;
}

const DECIMAL_METHODS = new Map([
  ["+", "plus"],
  ["-", "minus"],
  ["*", "times"],
  ["/", "dividedBy"],
  ["//", "integerDivide"],
  ["%", "modulo"],
  ["**", "power"],
] as const) as ReadonlyMap<string, "plus" | "minus" | "times" | "dividedBy" | "integerDivide" | "modulo" | "power">;

function asDecimal(value: Scalar): Decimal | undefined {
  if (typeof value === "bigint") return Decimal.of(value);
  return value instanceof Decimal ? value : undefined;
}

function withDuration(operator: string, left: Scalar, right: Duration): Scalar | undefined {
  if (left instanceof DateTime || left instanceof CivilDate || left instanceof Duration) {
    if (operator === "+") return left.plus(right);
    if (operator === "-") return left.minus(right);
  }
  if (!(left instanceof Duration)) return isReal(left) && operator === "*" ? right.times(left) : undefined;
  if (operator === "%") return new Duration(floorModulo(left.microseconds, nonZero(right.microseconds)));
  return operator === "/" || operator === "//" ? integers(operator, left.microseconds, right.microseconds) : undefined;
}

function temporal(operator: string, left: Scalar, right: Scalar): Scalar | undefined {
  if (right instanceof Duration) return withDuration(operator, left, right);
  if (left instanceof Duration) {
    if (operator === "+" || operator === "*") return withDuration(operator, right, left);
    if (operator === "/" && isReal(right)) return left.dividedBy(nonZero(right));
    if (operator === "//" && typeof right === "bigint")
      return new Duration(floorDivide(left.microseconds, nonZero(right)));
  }
  if (operator !== "-") return undefined;
  if (left instanceof DateTime && right instanceof DateTime) return left.since(right);
  return left instanceof CivilDate && right instanceof CivilDate ? left.since(right) : undefined;
}

/** Undefined where the operator doesn't apply to these types. */
export function scalarBinary(operator: string, first: Scalar, second: Scalar): Scalar | undefined {
  if (typeof first === "boolean" && typeof second === "boolean" && "&|^".includes(operator)) {
    return integers(operator, BigInt(first), BigInt(second)) === 1n;
  }
  const [left, right] = [widened(first), widened(second)];
  if (typeof left === "bigint" && typeof right === "bigint") return integers(operator, left, right);
  if (isReal(left) && isReal(right)) return floats(operator, Number(left), Number(right));
  if (operator === "+" && typeof left === "string" && typeof right === "string") {
    checkSize(left.length + right.length);
    return left + right;
  }
  if (operator === "+" && left instanceof Uint8Array && right instanceof Uint8Array) {
    checkSize(left.length + right.length);
    charge(left.length + right.length);
    return new Uint8Array(Buffer.concat([left, right]));
  }
  if (operator === "*" && typeof left === "bigint" && typeof right === "string") return scalarBinary("*", right, left);
  if (operator === "*" && typeof left === "string" && typeof right === "bigint") {
    checkSize(BigInt(left.length) * right);
    return left === "" || right < 0n ? "" : left.repeat(Number(right));
  }
  if (operator === "*" && left instanceof Uint8Array && typeof right === "bigint") {
    checkSize(BigInt(left.length + 1) * right);
    return new Uint8Array(Buffer.concat(Array.from({ length: Number(right) }, () => left)));
  }
  const [a, b, method] = [asDecimal(left), asDecimal(right), DECIMAL_METHODS.get(operator)];
  return a && b && method ? a[method](b) : temporal(operator, left, right);
}

export function scalarUnary(operator: string, operand: Scalar): Scalar | undefined {
  const value = widened(operand);
  if (operator === "~") return typeof value === "bigint" ? ~value : undefined;
  if (isReal(value)) return operator === "-" ? -value : value;
  if (value instanceof Decimal || value instanceof Duration) return operator === "-" ? value.negated() : value;
  return undefined;
}

function order<T extends bigint | number | string>(left: T, right: T): number {
  if (left < right) return -1;
  if (left > right) return 1;
  return left <= right ? 0 : NaN;
}

/** Negative, zero or positive; undefined where the types have no order between them. */
export function scalarOrder(first: Scalar, second: Scalar): number | undefined {
  const [left, right] = [widened(first), widened(second)];
  if (isReal(left) && isReal(right)) return order(left, right);
  if (typeof left === "string" && typeof right === "string") return order(left, right);
  if (left instanceof DateTime && right instanceof DateTime) return left.compare(right);
  if (left instanceof CivilDate && right instanceof CivilDate) return left.compare(right);
  if (left instanceof CivilTime && right instanceof CivilTime) return left.compare(right);
  if (left instanceof Duration && right instanceof Duration) return left.compare(right);
  if (left instanceof Uint8Array && right instanceof Uint8Array) return Buffer.compare(left, right);
  if (left instanceof Uuid && right instanceof Uuid) return order(left.hex, right.hex);
  const [a, b] = [left, right].map((each) => (isReal(each) ? Decimal.of(each) : asDecimal(each)));
  return a && b ? a.compare(b) : undefined;
}
