import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised, Undecidable } from "../../values/errors";
import { parseInteger, parseReal, roundedDivide } from "../../values/numbers";
import { checkSize } from "../objects/budget";
import { Tuple } from "../objects/containers";
import { asBigInt, asInteger, asString, optional, unexpected, type Members } from "../objects/native";
import { BOOL, FLOAT, INT } from "../objects/types";
import { Instance, plain, type Value } from "../objects/value";
import { binary, undecided } from "../runtime/operators";
import { creator, pure, pureCreator, Receiver } from "./lifting";

function parsed<T>(value: T | undefined, text: string, wanted: string): T {
  if (value === undefined) throw new Raised("ValueError", `"${text}" is not ${wanted}.`);
  return value;
}

export function toInteger(given: Value): bigint {
  const value = plain(given);
  if (typeof value === "string") return parsed(parseInteger(value), value, "an integer");
  if (value instanceof Decimal) return value.toBigInt();
  if (typeof value !== "number") return asBigInt(value);
  if (Number.isFinite(value)) return BigInt(Math.trunc(value));
  throw new Raised(Number.isNaN(value) ? "ValueError" : "OverflowError", `${value} has no integer value.`);
}

export function toFloat(given: Value): number {
  const value = plain(given);
  if (typeof value === "string") return parsed(parseReal(value), value, "a number");
  if (value instanceof Decimal) return value.toNumber();
  return typeof value === "number" ? value : Number(asBigInt(value));
}

function inBase(text: string, base: number): bigint {
  const prefix = new Map([
    [2, "0b"],
    [8, "0o"],
    [16, "0x"],
  ]).get(base);
  if (base === 10) return toInteger(text);
  if (!prefix || !/^\w+$/.test(text)) throw new Undecidable(`reading "${text}" in base ${base} is not supported`);
  try {
    return BigInt(text.toLowerCase().startsWith(prefix) ? text : prefix + text);
  } catch {
    throw new Raised("ValueError", `"${text}" is not an integer in base ${base}.`);
  }
}

function rounded(value: Value, digits: number | undefined): Value {
  checkSize(Math.abs(digits ?? 0) * 1000);
  if (typeof value !== "number" && !(value instanceof Decimal)) {
    const unit = 10n ** BigInt(Math.max(0, -(digits ?? 0)));
    return roundedDivide(asBigInt(value), unit) * unit;
  }
  const result = (value instanceof Decimal ? value : Decimal.of(value)).quantize(
    -(digits ?? 0),
    "ROUND_HALF_EVEN",
    400,
  );
  if (digits === undefined) return result.toBigInt();
  return value instanceof Decimal ? result : result.toNumber();
}

function absolute(value: Value): Value {
  if (typeof value === "number") return Math.abs(value);
  if (value instanceof Decimal) return value.abs();
  if (value instanceof Duration) return value.microseconds < 0n ? value.negated() : value;
  if (typeof value !== "bigint" && typeof value !== "boolean") throw unexpected(value, "a number");
  return BigInt(value) < 0n ? -BigInt(value) : BigInt(value);
}

const integer = new Receiver(asBigInt);

INT.define({
  __new__: pureCreator(INT, (call) => {
    const [value = 0n, base] = call.bind("x?", "base?");
    if (base !== undefined) return inBase(asString(value), asInteger(base));
    return value instanceof Instance && value.plain === undefined
      ? call.py.callMethod(value, "__int__")
      : toInteger(value);
  }),
  bit_length: integer.pure((self) => (self === 0n ? 0n : BigInt(self.toString(2).replace("-", "").length)), INT),
});

FLOAT.define({
  __new__: pureCreator(FLOAT, (call) => {
    const [value = 0] = call.bind("x?");
    return value instanceof Instance && value.plain === undefined
      ? call.py.callMethod(value, "__float__")
      : toFloat(value);
  }),
  is_integer: new Receiver(toFloat).pure((self) => Number.isInteger(self), BOOL),
});

BOOL.define({
  __new__: creator(BOOL, (call) => call.py.truth(call.args[0] ?? null) ?? undecided(call.site, ...call.args)),
});

export const NUMBER_FUNCTIONS: Members = {
  abs: pure((call) => absolute(plain(call.bind("x")[0]))),
  round: pure((call) => {
    const [value, digits] = call.bind("number", "ndigits?");
    return rounded(plain(value), optional(digits, asInteger));
  }),
  divmod: pure((call) => new Tuple(["//", "%"].map((operator) => binary(call.py, operator, ...call.bind("x", "y"))))),
  pow: pure((call) => {
    const [base, exponent, modulus = null] = call.bind("base", "exp", "mod?");
    const power = binary(call.py, "**", base, exponent);
    return modulus === null ? power : binary(call.py, "%", power, modulus);
  }),
};
