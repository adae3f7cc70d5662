import type { SqliteValue } from "../orm/fields/sqlite-literal";
import type { CivilDate } from "../values/date";
import { CivilTime } from "../values/time";

/** What each unit is as a number, and for those that can be truncated to, where it starts. */
export interface Unit<T> {
  readonly of: (value: T) => number;
  readonly start?: (value: T) => T;
}

const quarter = (date: CivilDate): number => Math.ceil(date.month / 3);

export const DATE_UNITS = new Map<SqliteValue, Unit<CivilDate>>([
  ["year", { of: (date) => date.year, start: (date) => date.replace({ month: 1, day: 1 }) }],
  ["quarter", { of: quarter, start: (date) => date.replace({ month: quarter(date) * 3 - 2, day: 1 }) }],
  ["month", { of: (date) => date.month, start: (date) => date.replace({ day: 1 }) }],
  ["week", { of: (date) => date.isoCalendar().week, start: (date) => date.plusDays(-date.weekday()) }],
  ["day", { of: (date) => date.day, start: (date) => date }],
  ["iso_year", { of: (date) => date.isoCalendar().year }],
  ["iso_week_day", { of: (date) => date.weekday() + 1 }],
  ["week_day", { of: (date) => (date.ordinal % 7) + 1 }],
]);

export const CLOCK_UNITS = new Map<SqliteValue, Unit<CivilTime>>([
  ["hour", { of: (time) => time.hour, start: (time) => new CivilTime(time.hour) }],
  ["minute", { of: (time) => time.minute, start: (time) => new CivilTime(time.hour, time.minute) }],
  ["second", { of: (time) => time.second, start: (time) => time.replace({ microsecond: 0 }) }],
  ["microsecond", { of: (time) => time.microsecond }],
]);
