import { Raised } from "../../values/errors";
import { Uuid } from "../../values/uuid";
import { pure, pureCreator, Receiver } from "../builtins/lifting";
import { toFloat, toInteger } from "../builtins/numbers";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { asBigInt, asString, fn, type Members } from "../objects/native";
import { BOOL, FLOAT, INT, STR, UUID } from "../objects/types";
import type { Value } from "../objects/value";

const uuid = Receiver.of((value) => value instanceof Uuid, "a UUID");

UUID.define({
  __new__: pureCreator(UUID, (call) => {
    const [hex, , int] = call.bind("hex?", "*", "int?", "**");
    if (int === undefined && hex === undefined)
      return call.unknown("this way to make a UUID is not supported", { cls: UUID });
    return int === undefined ? Uuid.fromText(asString(hex)) : Uuid.fromInt(asBigInt(int));
  }),
  ...uuid.properties({ hex: (self) => self.hex }, STR),
  ...uuid.properties({ int: (self) => self.int }, INT),
});

export function uuidModule(): Members {
  const asVersion4 = (digits: string): string => `${digits.slice(0, 12)}4${digits.slice(13, 16)}8${digits.slice(17)}`;
  const fresh = fn((call) => {
    const digits = call.py.tracer?.chance.digits(32, call.site.text ?? "uuid4()", asVersion4);
    return digits === undefined ? call.unknown("it is a new UUID each time", { cls: UUID }) : Uuid.fromText(digits);
  });
  return { UUID, uuid1: fresh, uuid4: fresh, uuid7: fresh };
}

/** Random text of the given length: made up where code is traced, and unknown elsewhere. */
export function randomText(call: Call, length: Value): Value {
  const { tracer } = call.py;
  if (!tracer || typeof length !== "bigint") return call.unknown("it is new each time", { cls: STR });
  checkSize(length);
  return tracer.chance.digits(Number(length), call.site.text ?? "a random text");
}

function commonDivisor(first: bigint, second: bigint): bigint {
  let [a, b] = [first, second];
  checkSize(a.toString(16).length * b.toString(16).length);
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

function logarithm(of: (x: number) => number): (x: number) => number {
  return (x) => {
    if (x <= 0) throw new Raised("ValueError", "Only a positive number has a logarithm.");
    return of(x);
  };
}

export function mathModule(): Members {
  const real = (compute: (x: number) => number): Value => pure((call) => compute(toFloat(call.bind("x")[0])), FLOAT);
  const whole = (round: (x: number) => number): Value =>
    pure(({ args: [x = null] }) => (typeof x === "bigint" ? x : toInteger(round(toFloat(x)))), INT);
  return {
    pi: Math.PI,
    e: Math.E,
    inf: Infinity,
    nan: NaN,
    floor: whole(Math.floor),
    ceil: whole(Math.ceil),
    trunc: whole(Math.trunc),
    gcd: pure(({ args }) => args.map(asBigInt).reduce(commonDivisor, 0n), INT),
    isnan: pure(({ args: [x = null] }) => Number.isNaN(toFloat(x)), BOOL),
    isinf: pure(({ args: [x = null] }) => Math.abs(toFloat(x)) === Infinity, BOOL),
    isfinite: pure(({ args: [x = null] }) => Number.isFinite(toFloat(x)), BOOL),
    sqrt: real(Math.sqrt),
    fabs: real(Math.abs),
    log2: real(logarithm(Math.log2)),
    log10: real(logarithm(Math.log10)),
    log: pure(
      ({ args: [x = null, base = Math.E] }) => logarithm(Math.log)(toFloat(x)) / Math.log(toFloat(base)),
      FLOAT,
    ),
    copysign: pure(
      ({ args: [x = null, y = null] }) => Math.abs(toFloat(x)) * (1 / toFloat(y) < 0 || toFloat(y) < 0 ? -1 : 1),
      FLOAT,
    ),
    pow: pure(({ args: [x = null, y = null] }) => toFloat(x) ** toFloat(y), FLOAT),
    radians: real((degrees) => degrees * (Math.PI / 180)),
  };
}
