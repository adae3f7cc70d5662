import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { floatRatio, floorModulo, roundedDivide } from "../../values/numbers";
import { checkSize } from "../objects/budget";
import { Tuple } from "../objects/containers";
import { asBigInt, asInteger, asString, optional, unexpected, type Members } from "../objects/native";
import { BOOL, BYTES, FLOAT, INT, STR } from "../objects/types";
import { Instance, plain, Unknown, type Value } from "../objects/value";
import { formatScalar } from "../runtime/format";
import { binary, undecided } from "../runtime/operators";
import { BYTE_TYPES } from "./bytes";
import { bytesOf } from "./characters";
import { inBase, ownFloat, ownInteger, toFloat, toInteger } from "./conversions";
import { creator, pure, pureCreator, Receiver } from "./lifting";
import { withConversion } from "./templates";

export { toFloat, toInteger };

function rounded(value: Value, digits: number | undefined): Value {
  checkSize(Math.abs(digits ?? 0) * 1000);
  if (typeof value !== "number" && !(value instanceof Decimal)) {
    const unit = 10n ** BigInt(Math.max(0, -(digits ?? 0)));
    return roundedDivide(asBigInt(value), unit) * unit;
  }
  if (typeof value === "number" && !Number.isFinite(value)) return digits === undefined ? toInteger(value) : value;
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

const real = new Receiver(toFloat);
const unlessUnknown = (value: Value, convert: (value: Value) => Value): Value =>
  value instanceof Unknown ? value : convert(value);
const isLittle = (order: Value = "big"): boolean => asString(order) === "little";

INT.define({
  __new__: pureCreator(INT, (call) => {
    const [value = 0n, base] = call.bind("x?", "base?");
    return base === undefined ? unlessUnknown(ownInteger(call.py, value), toInteger) : inBase(value, asInteger(base));
  }),
  ...integer.properties(
    { real: (self) => self, numerator: (self) => self, imag: () => 0n, denominator: () => 1n },
    INT,
  ),
  __int__: integer.pure((self) => self, INT),
  __index__: integer.pure((self) => self, INT),
  __float__: integer.pure((self) => Number(self), FLOAT),
  bit_length: integer.pure((self) => (self === 0n ? 0n : BigInt(self.toString(2).replace("-", "").length)), INT),
  bit_count: integer.pure((self) => BigInt(self.toString(2).replace(/[-0]/g, "").length), INT),
  as_integer_ratio: integer.pure((self) => new Tuple([self, 1n])),
  to_bytes: integer.pure((self, call) => {
    const [length = 1n, order, , signed] = call.bind("length?", "byteorder?", "*", "signed?");
    const bits = asInteger(length) * 8;
    checkSize(bits);
    if (BigInt[call.py.isTrue(signed) ? "asIntN" : "asUintN"](bits, self) !== self)
      throw new Raised("OverflowError", "The number doesn't fit so few bytes.");
    const bytes = bytesOf(
      BigInt.asUintN(bits, self)
        .toString(16)
        .padStart(bits / 4, "0"),
      "hex",
    );
    return isLittle(order) ? bytes.reverse() : bytes;
  }, BYTES),
  from_bytes: pure((call) => {
    const [given, order, , signed] = call.bind("bytes", "byteorder?", "*", "signed?");
    const bytes = Buffer.from(call.py.iterate(given).map(asInteger));
    const value = BigInt(`0x0${(isLittle(order) ? bytes.reverse() : bytes).toString("hex")}`);
    return call.py.isTrue(signed) ? BigInt.asIntN(bytes.length * 8, value) : value;
  }, INT),
});

FLOAT.define({
  __new__: pureCreator(FLOAT, (call) => {
    const [value = 0] = call.bind("x?");
    return unlessUnknown(ownFloat(call.py, value), toFloat);
  }),
  ...real.properties({ real: (self) => self, imag: () => 0 }, FLOAT),
  __int__: real.pure(toInteger, INT),
  __float__: real.pure((self) => self, FLOAT),
  is_integer: real.pure((self) => Number.isInteger(self), BOOL),
  as_integer_ratio: real.pure((self) => new Tuple(Number.isFinite(self) ? floatRatio(self) : [toInteger(self)])),
});

function modularPower(base: bigint, exponent: bigint, modulus: bigint): bigint {
  checkSize(exponent.toString(2).length * modulus.toString(16).length);
  let result = 1n;
  for (const bit of exponent.toString(2)) result = floorModulo(result * result * (bit === "1" ? base : 1n), modulus);
  return result;
}

const inRadix = (letter: string): Value => pure((call) => formatScalar(asBigInt(call.bind("x")[0]), `#${letter}`), STR);
const hasOwn = (value: Value, name: string): boolean => value instanceof Instance && value.cls.overrides(name);

BOOL.define({
  __new__: creator(BOOL, (call) => call.py.truth(call.args[0] ?? null) ?? undecided(call.site, ...call.args)),
});

export const NUMBER_FUNCTIONS: Members = {
  ...BYTE_TYPES,
  ascii: pure((call) => withConversion(call.py, call.bind("obj")[0], "a"), STR),
  hex: inRadix("x"),
  oct: inRadix("o"),
  bin: inRadix("b"),
  abs: pure((call) => {
    const [value] = call.bind("x");
    return hasOwn(value, "__abs__") ? call.py.callMethod(value, "__abs__") : absolute(plain(value));
  }),
  round: pure((call) => {
    const [value, digits] = call.bind("number", "ndigits?");
    if (hasOwn(value, "__round__")) return call.py.callMethod(value, "__round__", digits === undefined ? [] : [digits]);
    return rounded(plain(value), optional(digits, asInteger));
  }),
  divmod: pure((call) => new Tuple(["//", "%"].map((operator) => binary(call.py, operator, ...call.bind("x", "y"))))),
  pow: pure((call) => {
    const [base, exponent, modulus = null] = call.bind("base", "exp", "mod?");
    if (modulus !== null && modulus !== 0n && asBigInt(exponent) >= 0n)
      return modularPower(asBigInt(base), asBigInt(exponent), asBigInt(modulus));
    const power = binary(call.py, "**", base, exponent);
    return modulus === null ? power : binary(call.py, "%", power, modulus);
  }),
};
