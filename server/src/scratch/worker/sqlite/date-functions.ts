import type { SqliteValue } from "../../../orm/fields/sqlite-literal";
import { parseTime } from "../../../orm/fields/parse-text";
import { numeric, product, text, wrongType } from "../../../orm/functions/operands";
import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import { Duration } from "../../../values/duration";
import { Raised } from "../../../values/errors";
import { CivilTime, parseFraction } from "../../../values/time";
import { Zone } from "../../../values/zone";
import { CLOCK_UNITS, DATE_UNITS, type Unit } from "../../units";
import type { SqlFunction } from "./driver";

type Moment = CivilDate | DateTime;
type Arguments = readonly SqliteValue[];

/** Undefined for a date or a time that doesn't exist. */
function ifValid<T>(build: () => T): T | undefined {
  try {
    return build();
  } catch (error) {
    if (error instanceof Raised && error.type === "ValueError") return undefined;
    throw error;
  }
}

function storedTime(value: SqliteValue | undefined): CivilTime | undefined {
  const match = typeof value === "string" ? /^(\d+):(\d+):(\d+)(?:\.(\d*))?$/.exec(value) : null;
  if (!match) return undefined;
  return ifValid(() => new CivilTime(Number(match[1]), Number(match[2]), Number(match[3]), parseFraction(match[4])));
}

/** A stored date or datetime. An offset in it is ignored. */
function storedMoment(value: SqliteValue | undefined): Moment | undefined {
  const match = typeof value === "string" ? /^(\d+)-(\d+)-(\d+)(?: +([\d:.]+)(?:[+-]\S*)?)?$/.exec(value) : null;
  if (!match) return undefined;
  const date = ifValid(() => new CivilDate(Number(match[1]), Number(match[2]), Number(match[3])));
  if (!date || match[4] === undefined) return date;
  const time = storedTime(match[4]);
  return time && new DateTime(date, time);
}

function withClock(moment: Moment): DateTime {
  return moment instanceof DateTime ? moment : wrongType(moment.toString(), "a datetime");
}

/** A name such as `UTC+05:30` is a zone and a shift. Digits without a colon all count as hours. */
function splitShift(name: string): [zone: string, shift: Duration] {
  const [, zone = "", sign, clock = ""] = /^(.*)([+-])(\d+(?::\d+)?)$/.exec(name) ?? [];
  if (!parseTime(clock)) return [name, new Duration(0n)];
  const [hours, minutes] = clock.split(":").map(BigInt);
  return [zone, Duration.of({ hours, minutes }).times(sign === "-" ? -1n : 1n)];
}

/** The stored value on the clocks of the wanted zone. */
function localMoment([value, wanted = null, stored = null]: Arguments): Moment | undefined {
  const moment = storedMoment(value);
  if (!moment || (wanted === null && stored === null)) return moment;
  const aware = withClock(moment).withZone(Zone.named(text(stored)));
  if (wanted === null || wanted === stored) return aware;
  const [zone, shift] = splitShift(text(wanted));
  return aware.plus(shift).astimezone(Zone.named(zone || text(stored)));
}

function part<T>(units: Map<SqliteValue, Unit<T>>, unit: SqliteValue, value: T): bigint {
  return BigInt(units.get(unit)?.of(value) ?? wrongType(unit, "a part that the value has"));
}

function start<T>(units: Map<SqliteValue, Unit<T>>, unit: SqliteValue, value: T): T {
  return units.get(unit)?.start?.(value) ?? wrongType(unit, "a unit that the value can be truncated to");
}

const dateOf = (moment: Moment): CivilDate => (moment instanceof DateTime ? moment.date : moment);

/** A function of a unit, a stored value and the two zones. */
function byUnit(body: (unit: SqliteValue, moment: Moment) => SqliteValue): SqlFunction["call"] {
  return ([unit = null, ...rest]) => {
    const moment = localMoment(rest);
    return moment ? body(unit, moment) : null;
  };
}

const extract = byUnit((unit, moment) =>
  DATE_UNITS.has(unit) ? part(DATE_UNITS, unit, dateOf(moment)) : part(CLOCK_UNITS, unit, withClock(moment).time),
);

const truncateDate = byUnit((unit, moment) => start(DATE_UNITS, unit, dateOf(moment)).toString());

const truncateDateTime = byUnit((unit, moment) => {
  if (DATE_UNITS.has(unit)) return new DateTime(start(DATE_UNITS, unit, dateOf(moment))).toString();
  return new DateTime(dateOf(moment), start(CLOCK_UNITS, unit, withClock(moment).time)).toString();
});

function truncateTime([unit = null, ...rest]: Arguments): SqliteValue {
  const moment = localMoment(rest);
  const time = moment ? withClock(moment).time : storedTime(rest[0]);
  return time ? start(CLOCK_UNITS, unit, time).toString() : null;
}

function extractFromTime([unit = null, value]: Arguments): SqliteValue {
  const time = storedTime(value);
  return time ? part(CLOCK_UNITS, unit, time) : null;
}

function cast(half: "date" | "time"): SqlFunction["call"] {
  return (args) => {
    const moment = localMoment(args);
    return moment ? withClock(moment)[half].toString() : null;
  };
}

function between(later: Moment | Duration, earlier: Moment): Duration {
  if (later instanceof DateTime && earlier instanceof DateTime) return later.since(earlier);
  if (later instanceof CivilDate && earlier instanceof CivilDate) return later.since(earlier);
  return wrongType(later.toString(), "two dates or two datetimes");
}

function momentDifference([left = null, right = null]: Arguments): SqliteValue {
  if (left === null || right === null) return null;
  const read = (value: SqliteValue): Moment => storedMoment(value) ?? wrongType(value, "a date or a datetime");
  return between(read(left), read(right)).microseconds;
}

function timeDifference([left = null, right = null]: Arguments): SqliteValue {
  if (left === null || right === null) return null;
  const read = (value: SqliteValue): number => (storedTime(value) ?? wrongType(value, "a time")).microsecondOfDay;
  return BigInt(read(left) - read(right));
}

/** Arithmetic in which an integer is a duration in microseconds. A sum or a difference comes back as text. */
function durationArithmetic([connector = null, left = null, right = null]: Arguments): SqliteValue {
  if (connector === null || left === null || right === null) return null;
  const operator = text(connector).trim();
  if (operator === "*") return product(left, right);
  if (operator !== "+" && operator !== "-") {
    return Number(numeric(left)) / (Number(numeric(right)) || wrongType(right, "a divisor"));
  }
  const [a, b] = [left, right].map((value) => (typeof value === "bigint" ? new Duration(value) : storedMoment(value)));
  if (!a || !b) return null;
  if (b instanceof Duration) return (operator === "+" ? a.plus(b) : a.minus(b)).toString();
  if (operator === "-") return between(a, b).toString();
  return a instanceof Duration ? b.plus(a).toString() : wrongType(right, "a duration to add");
}

export const DATE_FUNCTIONS: readonly SqlFunction[] = [
  { name: "django_date_extract", arity: 2, call: extract },
  { name: "django_datetime_extract", arity: 4, call: extract },
  { name: "django_time_extract", arity: 2, call: extractFromTime },
  { name: "django_date_trunc", arity: 4, call: truncateDate },
  { name: "django_datetime_trunc", arity: 4, call: truncateDateTime },
  { name: "django_time_trunc", arity: 4, call: truncateTime },
  { name: "django_datetime_cast_date", arity: 3, call: cast("date") },
  { name: "django_datetime_cast_time", arity: 3, call: cast("time") },
  { name: "django_timestamp_diff", arity: 2, call: momentDifference },
  { name: "django_time_diff", arity: 2, call: timeDifference },
  { name: "django_format_dtdelta", arity: 3, call: durationArithmetic },
];
