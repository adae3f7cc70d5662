import type { CivilDate } from "./date";
import type { DateTime } from "./datetime";
import type { Decimal } from "./decimal";
import type { Duration } from "./duration";
import { Raised } from "./errors";
import type { CivilTime } from "./time";
import type { Uuid } from "./uuid";

/** Python's immutable values. `None` is null, an `int` is a bigint, a `float` is a number. */
export type Scalar =
  null | boolean | bigint | number | string | Uint8Array | CivilDate | CivilTime | DateTime | Duration | Decimal | Uuid;

/** Anything that goes to a database or comes back from one. */
export type Datum = Scalar | readonly Datum[] | ReadonlyMap<string, Datum> | Interval | JsonText;

/** A PostgreSQL range. A null end is unbounded. */
export class Interval {
  constructor(
    readonly lower: Scalar,
    readonly upper: Scalar,
    readonly bounds: "[)" | "[]" | "(]" | "()" | "empty" = "[)",
  ) {}

  /** psycopg's `Range(lower, upper, bounds)`, in which an unbounded end is never included. */
  static of(lower: Scalar, upper: Scalar, bounds = "[)"): Interval {
    if (!/^[[(][)\]]$/.test(bounds)) throw new Raised("ValueError", `Bounds are [), [], (] or (), not "${bounds}".`);
    const opening = lower !== null && bounds.startsWith("[") ? "[" : "(";
    const closing = upper !== null && bounds.endsWith("]") ? "]" : ")";
    return new Interval(lower, upper, `${opening}${closing}`);
  }
}

/** Encoded JSON on its way to PostgreSQL, which is told that it is `jsonb` and not text. */
export class JsonText {
  constructor(readonly text: string) {}
}

export function isList(value: unknown): value is readonly Datum[] {
  return Array.isArray(value);
}

export function isMapping(value: unknown): value is ReadonlyMap<string, Datum> {
  return value instanceof Map;
}
