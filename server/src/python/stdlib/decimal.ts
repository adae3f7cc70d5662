import { Decimal, isRounding } from "../../values/decimal";
import { pure, pureCreator, Receiver } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import { Tuple } from "../objects/containers";
import {
  asBigInt,
  asInteger,
  asString,
  fn,
  type Members,
  method,
  nativeClass,
  optional,
  property,
} from "../objects/native";
import { BOOL, DECIMAL, INT } from "../objects/types";
import { Instance, plain, type Value } from "../objects/value";
import { recordClass } from "./records";

const ROUNDINGS = ["UP", "DOWN", "CEILING", "FLOOR", "HALF_UP", "HALF_DOWN", "HALF_EVEN"].map(
  (each) => `ROUND_${each}`,
);
const DEFAULTS = { prec: 28n, rounding: "ROUND_HALF_EVEN" };
const DECIMAL_TUPLE = recordClass("decimal.DecimalTuple", "sign digits exponent");

function toDecimal(given: Value): Decimal {
  const value = plain(given);
  if (value instanceof Decimal) return value;
  return Decimal.of(typeof value === "string" || typeof value === "number" ? value : asBigInt(value));
}

function rounded(self: Decimal, exponent: number, call: Call, given?: Value, context?: Value): Decimal {
  const setting = (name: keyof typeof DEFAULTS): Value =>
    optional(context, (each) => call.py.getAttribute(each, name)) ?? DEFAULTS[name];
  const rounding = asString(given ?? setting("rounding"));
  if (!isRounding(rounding)) throw call.mistake(`has no rounding \`${rounding}\``);
  return self.quantize(exponent, rounding, asInteger(setting("prec")));
}

function asTuple(self: Decimal): Value {
  const digits = self.isNaN ? [] : self.isFinite ? Array.from(self.digits, BigInt) : [0n];
  const exponent = self.isFinite ? BigInt(self.exponent) : self.isNaN ? "n" : "F";
  return DECIMAL_TUPLE.make([BigInt(self.isNegative), new Tuple(digits), exponent]);
}

const decimal = new Receiver(toDecimal);
const integral = decimal.pure(
  (self, call) => (self.exponent >= 0 ? self : rounded(self, 0, call, ...call.bind("rounding?", "context?"))),
  DECIMAL,
);

DECIMAL.define({
  __new__: pureCreator(DECIMAL, (call) => toDecimal(call.bind("value?", "context?")[0] ?? 0n)),
  quantize: decimal.pure((self, call) => {
    const [like, rounding, context] = call.bind("exp", "rounding?", "context?");
    return rounded(self, toDecimal(like).exponent, call, rounding, context);
  }, DECIMAL),
  to_integral: integral,
  to_integral_value: integral,
  normalize: decimal.pure((self) => self.normalize(), DECIMAL),
  scaleb: decimal.pure((self, { args: [power = null] }) => self.scaled(toDecimal(power).toNumber()), DECIMAL),
  sqrt: decimal.pure((self) => self.squareRoot(), DECIMAL),
  copy_abs: decimal.pure((self) => self.abs(), DECIMAL),
  adjusted: decimal.pure((self) => BigInt(self.adjusted), INT),
  as_tuple: decimal.pure(asTuple),
  is_nan: decimal.pure((self) => self.isNaN, BOOL),
  is_finite: decimal.pure((self) => self.isFinite, BOOL),
  is_infinite: decimal.pure((self) => !self.isFinite && !self.isNaN, BOOL),
  is_signed: decimal.pure((self) => self.isNegative, BOOL),
  is_zero: decimal.pure((self) => self.isZero, BOOL),
});

/** A context only serves as an argument of rounding. Arithmetic keeps the default one, which can't be changed. */
function contextMembers(): Members {
  const Context = nativeClass("decimal.Context", [], {}, { isPartial: true });
  const made = (prec: Value | undefined, rounding: Value | undefined): Instance => {
    const context = new Instance(Context);
    context.attributes.set("prec", prec ?? DEFAULTS.prec);
    context.attributes.set("rounding", rounding ?? DEFAULTS.rounding);
    return context;
  };
  Context.define({
    __new__: fn((call) => {
      const [, prec, rounding] = call.bind("cls", "prec?", "rounding?", "*", "**");
      return made(prec, rounding);
    }),
    __init__: fn(() => null),
    copy: method((self, { py }) => made(py.getAttribute(self, "prec"), py.getAttribute(self, "rounding"))),
  });
  const fixed = Object.entries(DEFAULTS).map(([name, value]) => [
    name,
    property(
      () => value,
      (_, given, py) => {
        if (given !== value) py.tracer?.skip("a change of the decimal context is not followed");
      },
    ),
  ]);
  const current = new Instance(nativeClass("decimal.Context", [Context], Object.fromEntries(fixed) as Members));
  return { Context, getcontext: pure(() => current) };
}

export function decimalModule(py: Interpreter): Members {
  const base = nativeClass("decimal.DecimalException", [py.exceptionClass("ArithmeticError")]);
  return {
    Decimal: DECIMAL,
    DecimalException: base,
    InvalidOperation: py.defineException(nativeClass("decimal.InvalidOperation", [base])),
    ...Object.fromEntries(ROUNDINGS.map((name) => [name, name])),
    ...(py.modules.readsThrough ? contextMembers() : {}),
  };
}
