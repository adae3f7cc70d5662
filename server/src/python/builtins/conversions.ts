import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import { parseInteger, parseReal } from "../../values/numbers";
import { Uuid } from "../../values/uuid";
import type { Interpreter } from "../interpreter";
import { asBigInt, asString } from "../objects/native";
import { Instance, plain, type Value } from "../objects/value";
import { latin1 } from "./characters";

function unwrapped(given: Value): Value {
  const value = plain(given);
  return value instanceof Uint8Array ? latin1(value) : value;
}

function parsed<T>(value: T | undefined, text: string, wanted: string): T {
  if (value === undefined) throw new Raised("ValueError", `"${text}" is not ${wanted}.`);
  return value;
}

export function toInteger(given: Value): bigint {
  const value = unwrapped(given);
  if (typeof value === "string") return parsed(parseInteger(value), value, "an integer");
  if (value instanceof Decimal) return value.toBigInt();
  if (typeof value !== "number") return asBigInt(value);
  if (Number.isFinite(value)) return BigInt(Math.trunc(value));
  throw new Raised(Number.isNaN(value) ? "ValueError" : "OverflowError", `${value} has no integer value.`);
}

export function toFloat(given: Value): number {
  const value = unwrapped(given);
  if (typeof value === "string") return parsed(parseReal(value), value, "a number");
  if (value instanceof Decimal) return value.toNumber();
  return typeof value === "number" ? value : Number(asBigInt(value));
}

/** What the first of these methods that an object has makes of it. */
function viaMethod(py: Interpreter, value: Value, names: readonly string[]): Value {
  if (!(value instanceof Instance)) return value;
  const name = names.find(
    (each) => value.cls.overrides(each) || (value.plain === undefined && value.cls.ownerOf(each)),
  );
  const unread =
    value.plain === undefined &&
    (value.cls.unreadBase !== undefined || value.cls.mro.some(({ facts }) => facts.isPartial));
  const method = name ?? (unread ? names.find((each) => py.findAttribute(value, each) !== undefined) : undefined);
  return method === undefined ? value : py.callMethod(value, method);
}

export const ownInteger = (py: Interpreter, value: Value): Value =>
  value instanceof Uuid ? value.int : viaMethod(py, value, ["__int__", "__index__"]);
export const ownFloat = (py: Interpreter, value: Value): Value => viaMethod(py, value, ["__float__", "__index__"]);

/** `int(value)` and `float(value)`. */
export const integerOf = (py: Interpreter, value: Value): bigint => toInteger(ownInteger(py, value));
export const floatOf = (py: Interpreter, value: Value): number => toFloat(ownFloat(py, value));

const MAX_DIGITS = 4300;
const PREFIXES = new Map(Object.entries({ "0b": 2, "0o": 8, "0x": 16 }));

/** `int(text, base)`. */
export function inBase(given: Value, stated: number): bigint {
  const text = asString(unwrapped(given));
  const [, sign, body = ""] = /^([-+]?)(.*)$/s.exec(text.trim().toLowerCase()) ?? [];
  const marked = PREFIXES.get(body.slice(0, 2));
  const base = stated === 0 ? (marked ?? 10) : stated;
  const digits = marked === base ? body.slice(2).replace(/^_/, "") : body;
  const values = Array.from(digits.replaceAll("_", ""), (digit) => (base > 1 ? parseInt(digit, base) : NaN));
  if (!/^[^_]+(_[^_]+)*$/.test(digits) || values.some(Number.isNaN) || values.length > MAX_DIGITS)
    throw new Raised("ValueError", `"${text}" is not an integer in base ${base}.`);
  const size = values.reduce((sum, digit) => sum * BigInt(base) + BigInt(digit), 0n);
  return sign === "-" ? -size : size;
}
