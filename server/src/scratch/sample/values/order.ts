import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import { type Datum, isList } from "../../../values/datum";
import { Decimal } from "../../../values/decimal";
import { Duration } from "../../../values/duration";
import { datumKey } from "../../../values/equality";
import { compareOrdered, parseReal } from "../../../values/numbers";
import { CivilTime } from "../../../values/time";
import { Uuid } from "../../../values/uuid";
import { ifPossible } from "../../tables/rows";

export function asNumber(value: Datum | undefined): number | undefined {
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean") return Number(value);
  return value instanceof Decimal ? value.toNumber() : undefined;
}

/** Where a value lies among those that a database would compare it with. */
function position(value: Datum): bigint | number | undefined {
  if (typeof value === "bigint") return value;
  if (typeof value === "string") return parseReal(value);
  if (value instanceof DateTime) return value.instant;
  if (value instanceof CivilDate) return new DateTime(value).instant;
  if (value instanceof CivilTime) return value.microsecondOfDay;
  return value instanceof Duration ? value.microseconds : asNumber(value);
}

const asText = (value: Datum): string | undefined =>
  typeof value === "string" ? value : value instanceof Uuid ? value.toString() : undefined;

/** Below, at or above zero. Undefined for values that have no order between them. */
export function compare(a: Datum, b: Datum): number | undefined {
  if (isList(a) && isList(b)) {
    const differing = a.findIndex((item, index) => index >= b.length || !isSame(item, b[index] ?? null));
    if (differing < 0 || differing >= b.length) return a.length - b.length;
    return compare(a[differing] ?? null, b[differing] ?? null);
  }
  const [leftText, rightText] = [asText(a), asText(b)];
  if (leftText !== undefined && rightText !== undefined)
    return leftText < rightText ? -1 : Number(leftText > rightText);
  const [left, right] = [position(a), position(b)];
  return left === undefined || right === undefined ? undefined : compareOrdered(left, right);
}

export function isSame(a: Datum, b: Datum): boolean {
  if (a === b || a === null || b === null) return a === b;
  const order = compare(a, b);
  return order === undefined ? datumKey(a) === datumKey(b) : order === 0;
}

const TIME_STEPS = [{ minutes: 1 }, { days: 1 }, { seconds: 1 }, { microseconds: 1 }].map((each) => Duration.of(each));

function stepsFrom(value: Datum, sign: 1 | -1): (() => Datum)[] {
  if (typeof value === "boolean") return [() => !value];
  if (typeof value === "bigint") return [() => value + BigInt(sign), () => Number(value) + sign / 2];
  if (typeof value === "string") {
    const bumped =
      value.slice(0, -1) + String.fromCharCode(Math.max(32, value.charCodeAt(value.length - 1) + sign) || 97);
    return [() => (sign > 0 ? `${value}s` : value.slice(0, -1)), () => bumped];
  }
  if (value instanceof CivilDate) return [() => value.plusDays(sign)];
  if (value instanceof Uuid) return [() => Uuid.fromInt(value.int + BigInt(sign))];
  const steps = TIME_STEPS.map((step) => step.times(sign));
  if (value instanceof DateTime || value instanceof Duration) return steps.map((step) => () => value.plus(step));
  if (value instanceof CivilTime) {
    return steps.map((step) => () => new DateTime(new CivilDate(2000, 1, 2), value).plus(step).time);
  }
  if (isList(value)) return beside(value.at(-1) ?? null, sign).map((last) => () => [...value.slice(0, -1), last]);
  const number = asNumber(value);
  return number === undefined ? [] : [0.1, 0.01, 1].map((step) => () => Number((number + sign * step).toPrecision(14)));
}

/** Values just above or just below one. */
export function beside(value: Datum, sign: 1 | -1): Datum[] {
  return stepsFrom(value, sign)
    .map(ifPossible)
    .filter((each) => each !== undefined);
}

/** Values on both sides of one, the farther away the greater `spread` is. */
export function apart(value: Datum, spread: number): Datum[] {
  const shifted = (sign: number): Datum | undefined => {
    const hours = Duration.of({ hours: sign * spread * 29 });
    if (value instanceof DateTime || value instanceof CivilDate) return value.plus(hours);
    if (value instanceof Duration) return value.times(1 + (sign * spread) / 8);
    const number = typeof value === "boolean" ? undefined : asNumber(value);
    return number === undefined ? undefined : Math.round(number + sign * spread * Math.max(1, Math.abs(number) / 16));
  };
  return spread === 0 ? [] : [1, -1].flatMap((sign) => ifPossible(() => shifted(sign)) ?? []);
}

export function around(value: Datum): Datum[] {
  return [value, ...beside(value, 1), ...beside(value, -1)];
}
