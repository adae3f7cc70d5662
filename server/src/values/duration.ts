import { Raised } from "./errors";
import { compareOrdered, floatRatio, floorDivide, floorModulo, padded, roundedDivide } from "./numbers";

export const SECOND = 1_000_000n;
export const DAY = 86_400n * SECOND;

const UNITS = {
  weeks: 7n * DAY,
  days: DAY,
  hours: 3600n * SECOND,
  minutes: 60n * SECOND,
  seconds: SECOND,
  milliseconds: 1000n,
  microseconds: 1n,
};

type DurationUnit = keyof typeof UNITS;

function ratio(amount: bigint | number): [bigint, bigint] {
  if (typeof amount === "bigint") return [amount, 1n];
  if (Number.isFinite(amount)) return floatRatio(amount);
  throw new Raised(Number.isNaN(amount) ? "ValueError" : "OverflowError", "A duration needs a finite number.");
}

/** Python's `timedelta`. */
export class Duration {
  constructor(readonly microseconds: bigint) {
    if (microseconds < -999_999_999n * DAY || microseconds >= 1_000_000_000n * DAY) {
      throw new Raised("OverflowError", "A duration can't be longer than 999,999,999 days.");
    }
  }

  static of(amounts: Partial<Record<DurationUnit, bigint | number>>): Duration {
    let [sum, scale] = [0n, 1n];
    for (const [unit, size] of Object.entries(UNITS)) {
      const [numerator, denominator] = ratio(amounts[unit as DurationUnit] ?? 0n);
      [sum, scale] = [sum * denominator + numerator * size * scale, scale * denominator];
    }
    return new Duration(roundedDivide(sum, scale));
  }

  get days(): number {
    return Number(floorDivide(this.microseconds, DAY));
  }

  /** The whole seconds beyond `days`. */
  get seconds(): number {
    return Number(floorModulo(this.microseconds, DAY) / SECOND);
  }

  /** The microseconds beyond `seconds`: Python's `.microseconds`. */
  get fraction(): number {
    return Number(floorModulo(this.microseconds, SECOND));
  }

  totalSeconds(): number {
    return Number(this.microseconds) / 1e6;
  }

  plus(other: Duration): Duration {
    return new Duration(this.microseconds + other.microseconds);
  }

  minus(other: Duration): Duration {
    return new Duration(this.microseconds - other.microseconds);
  }

  negated(): Duration {
    return new Duration(-this.microseconds);
  }

  times(factor: bigint | number): Duration {
    const [numerator, denominator] = ratio(factor);
    return new Duration(roundedDivide(this.microseconds * numerator, denominator));
  }

  dividedBy(divisor: bigint | number): Duration {
    const [numerator, denominator] = ratio(divisor);
    if (numerator === 0n) throw new Raised("ZeroDivisionError", "A duration is divided by zero.");
    return new Duration(roundedDivide(this.microseconds * denominator, numerator));
  }

  compare(other: Duration): number {
    return compareOrdered(this.microseconds, other.microseconds);
  }

  /** Such as `PT5400S` or `PT-0.25S`. */
  isoformat(): string {
    const size = this.microseconds < 0n ? -this.microseconds : this.microseconds;
    const fraction = `.${padded(size % SECOND, 6)}`.replace(/\.?0*$/, "");
    return `PT${this.microseconds < 0n ? "-" : ""}${size / SECOND}${fraction}S`;
  }

  toString(): string {
    const { days, seconds, fraction } = this;
    const clock = `${Math.floor(seconds / 3600)}:${padded(Math.floor(seconds / 60) % 60)}:${padded(seconds % 60)}`;
    const whole = days === 0 ? clock : `${days} day${Math.abs(days) === 1 ? "" : "s"}, ${clock}`;
    return fraction === 0 ? whole : `${whole}.${padded(fraction, 6)}`;
  }
}
