import DecimalJs from "decimal.js";
import { Raised } from "./errors";
import { floatRatio } from "./numbers";

const ROUNDINGS = {
  ROUND_UP: DecimalJs.ROUND_UP,
  ROUND_DOWN: DecimalJs.ROUND_DOWN,
  ROUND_CEILING: DecimalJs.ROUND_CEIL,
  ROUND_FLOOR: DecimalJs.ROUND_FLOOR,
  ROUND_HALF_UP: DecimalJs.ROUND_HALF_UP,
  ROUND_HALF_DOWN: DecimalJs.ROUND_HALF_DOWN,
  ROUND_HALF_EVEN: DecimalJs.ROUND_HALF_EVEN,
};

type Rounding = keyof typeof ROUNDINGS;

export function isRounding(name: string): name is Rounding {
  return Object.hasOwn(ROUNDINGS, name);
}

/** The precision and exponent limit of Python's default context. */
const PRECISION = 28;
const LARGEST_EXPONENT = 999_999;
const Exact = DecimalJs.clone({ precision: PRECISION, rounding: DecimalJs.ROUND_HALF_EVEN });
const NUMBER = /^[+-]?(?=\.?\d)\d*(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** The exponent of the last digit that isn't zero. */
function lastDigit(value: DecimalJs): number {
  return value.e - value.sd() + 1;
}

/** Python's `Decimal` in its default context. */
export class Decimal {
  private constructor(
    private readonly value: DecimalJs,
    /** -2 for `1.50`. Zero for a value that isn't finite. */
    readonly exponent: number,
  ) {}

  /** `Decimal(text)`, or undefined where that raises. */
  static parse(text: string): Decimal | undefined {
    const bare = text.trim().replaceAll("_", "");
    if (/^[+-]?nan$/i.test(bare)) return new Decimal(new Exact(NaN), 0);
    if (/^[+-]?inf(inity)?$/i.test(bare)) return new Decimal(new Exact(bare.startsWith("-") ? -Infinity : Infinity), 0);
    const match = NUMBER.exec(bare);
    if (!match) return undefined;
    const exponent = Number(match[2] ?? 0) - (match[1]?.length ?? 0);
    return Math.abs(exponent) > LARGEST_EXPONENT ? undefined : new Decimal(new Exact(bare), exponent);
  }

  /** `Decimal(value)`: a float keeps every one of its binary digits. */
  static of(value: string | bigint | number): Decimal {
    if (typeof value === "number" && Number.isFinite(value)) {
      const [numerator, denominator] = floatRatio(value);
      const places = denominator.toString(2).length - 1;
      return Decimal.of(`${numerator * 5n ** BigInt(places)}e-${places}`);
    }
    const decimal = Decimal.parse(String(value));
    if (!decimal) throw new Raised("InvalidOperation", `"${value}" isn't a decimal number.`);
    return decimal;
  }

  /** A computed value, with the exponent nearest to `ideal` that holds all its digits within the precision. */
  private static result(value: DecimalJs, ideal: number, precision = PRECISION): Decimal {
    if (!value.isFinite()) return new Decimal(value, 0);
    if (value.isZero()) return new Decimal(value, ideal);
    if (value.e > LARGEST_EXPONENT) throw new Raised("Overflow", "The decimal number is too large.");
    return new Decimal(value, Math.min(lastDigit(value), Math.max(ideal, value.e - precision + 1)));
  }

  get isFinite(): boolean {
    return this.value.isFinite();
  }

  get isNaN(): boolean {
    return this.value.isNaN();
  }

  get isZero(): boolean {
    return this.value.isZero();
  }

  get isNegative(): boolean {
    return this.value.isNegative();
  }

  /** Those of the coefficient: `150` for `1.50`. */
  get digits(): string {
    return this.toString()
      .replace(/E.*|\D/g, "")
      .replace(/^0+(?=.)/, "");
  }

  /** The power of ten of its first digit. */
  get adjusted(): number {
    return this.isFinite ? this.exponent + this.digits.length - 1 : 0;
  }

  /** Times a power of ten, with the same digits. */
  scaled(power: number): Decimal {
    return this.isFinite ? Decimal.of(`${this.sign}${this.digits}e${this.exponent + power}`) : this;
  }

  squareRoot(): Decimal {
    if (this.isNegative && !this.isZero) throw new Raised("InvalidOperation", "A negative number has no square root.");
    return Decimal.result(this.value.sqrt(), Math.floor(this.exponent / 2));
  }

  plus(other: Decimal): Decimal {
    return Decimal.result(this.value.plus(other.value), Math.min(this.exponent, other.exponent));
  }

  minus(other: Decimal): Decimal {
    return Decimal.result(this.value.minus(other.value), Math.min(this.exponent, other.exponent));
  }

  times(other: Decimal): Decimal {
    return Decimal.result(this.value.times(other.value), this.exponent + other.exponent);
  }

  dividedBy(other: Decimal): Decimal {
    const quotient = this.value.dividedBy(this.divisor(other));
    const Wide = Exact.clone({ precision: PRECISION + other.value.sd() });
    const isExact = new Wide(quotient).times(other.value).equals(this.value);
    return Decimal.result(quotient, isExact ? this.exponent - other.exponent : -Infinity);
  }

  /** `//`, which for decimals rounds to zero. */
  integerDivide(other: Decimal): Decimal {
    return Decimal.result(this.value.dividedToIntegerBy(this.divisor(other)), 0);
  }

  modulo(other: Decimal): Decimal {
    if (other.isZero) throw new Raised("InvalidOperation", "A decimal number is divided by zero.");
    return Decimal.result(this.value.modulo(other.value), Math.min(this.exponent, other.exponent));
  }

  power(other: Decimal): Decimal {
    const ideal = other.value.isInteger() ? this.exponent * other.toNumber() : -Infinity;
    return Decimal.result(this.value.pow(other.value), ideal);
  }

  negated(): Decimal {
    return this.isZero ? this.abs() : new Decimal(this.value.negated(), this.exponent);
  }

  abs(): Decimal {
    return new Decimal(this.value.abs(), this.exponent);
  }

  /** Without trailing zeros. */
  normalize(): Decimal {
    return this.isFinite ? new Decimal(this.value, this.isZero ? 0 : lastDigit(this.value)) : this;
  }

  /** Rounded to at most so many digits. */
  toPrecision(digits: number): Decimal {
    return Decimal.result(this.value.toSignificantDigits(digits), this.exponent, digits);
  }

  /** Rounded to the given exponent: -2 for cents. Raises where that takes more than `precision` digits. */
  quantize(exponent: number, rounding: Rounding = "ROUND_HALF_EVEN", precision = PRECISION): Decimal {
    if (this.isNaN) return this;
    const value = this.value.toNearest(`1e${exponent}`, ROUNDINGS[rounding]);
    if (!this.isFinite || (!value.isZero() && value.e - exponent >= precision)) {
      throw new Raised("InvalidOperation", `${this.toString()} needs more than ${precision} digits when rounded.`);
    }
    return new Decimal(value, exponent);
  }

  /** NaN where either is NaN. */
  compare(other: Decimal): number {
    return this.value.comparedTo(other.value);
  }

  toNumber(): number {
    return this.value.toNumber();
  }

  /** `int(this)`. */
  toBigInt(): bigint {
    if (this.isFinite) return BigInt(this.value.toFixed(0, DecimalJs.ROUND_DOWN));
    throw new Raised(this.isNaN ? "ValueError" : "OverflowError", `${this.toString()} can't become an integer.`);
  }

  /** `format(this, "f")`: never with an exponent. */
  toFixed(): string {
    return this.isFinite ? this.sign + this.value.abs().toFixed(Math.max(0, -this.exponent)) : this.value.toString();
  }

  toString(): string {
    const leading = this.isZero ? this.exponent : this.value.e;
    if (!this.isFinite || (this.exponent <= 0 && leading >= -6)) return this.toFixed();
    const digits = this.value.abs().toExponential(leading - this.exponent);
    return `${this.sign}${digits.replace(/e.*/, "")}E${leading < 0 ? "" : "+"}${leading}`;
  }

  private get sign(): string {
    return this.value.isNegative() ? "-" : "";
  }

  private divisor(other: Decimal): DecimalJs {
    if (!other.isZero) return other.value;
    throw new Raised(this.isZero ? "InvalidOperation" : "DivisionByZero", "A decimal number is divided by zero.");
  }
}
