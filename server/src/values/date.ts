import { DAY, Duration } from "./duration";
import { Raised } from "./errors";
import { padded } from "./numbers";

const DAY_MILLISECONDS = 86_400_000;
/** The ordinal of 1970-01-01. */
export const EPOCH_ORDINAL = 719_163;
const LAST_ORDINAL = 3_652_059;

export function requireInRange(part: string, value: number, lowest: number, highest: number): void {
  if (!(value >= lowest && value <= highest)) {
    throw new Raised("ValueError", `The ${part} must be from ${lowest} to ${highest}, not ${value}.`);
  }
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return [4, 6, 9, 11].includes(month) ? 30 : 31;
}

function ordinalOf(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / DAY_MILLISECONDS + EPOCH_ORDINAL;
}

function firstIsoMonday(year: number): number {
  const fourthOfJanuary = ordinalOf(year, 1, 4);
  return fourthOfJanuary - ((fourthOfJanuary + 6) % 7);
}

export interface DateParts {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** Python's `date`. */
export class CivilDate implements DateParts {
  constructor(
    readonly year: number,
    readonly month: number,
    readonly day: number,
  ) {
    requireInRange("year", year, 1, 9999);
    requireInRange("month", month, 1, 12);
    requireInRange("day", day, 1, daysInMonth(year, month));
  }

  static fromOrdinal(ordinal: number): CivilDate {
    if (!(ordinal >= 1 && ordinal <= LAST_ORDINAL)) {
      throw new Raised("OverflowError", "The date falls outside the years 1 to 9999.");
    }
    const date = new Date((ordinal - EPOCH_ORDINAL) * DAY_MILLISECONDS);
    return new CivilDate(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
  }

  static fromIsoCalendar(year: number, week: number, weekday: number): CivilDate {
    requireInRange("year", year, 1, 9999);
    requireInRange("week", week, 1, (firstIsoMonday(year + 1) - firstIsoMonday(year)) / 7);
    requireInRange("weekday", weekday, 1, 7);
    return CivilDate.fromOrdinal(firstIsoMonday(year) + (week - 1) * 7 + weekday - 1);
  }

  /** Undefined for text that isn't shaped like an ISO date. A date that doesn't exist raises. */
  static parse(text: string): CivilDate | undefined {
    const calendar = /^(\d{4})(-?)(\d\d)\2(\d\d)$/.exec(text);
    if (calendar) return new CivilDate(Number(calendar[1]), Number(calendar[3]), Number(calendar[4]));
    const week = /^(\d{4})(-?)W(\d\d)(?:\2(\d))?$/.exec(text);
    return week ? CivilDate.fromIsoCalendar(Number(week[1]), Number(week[3]), Number(week[4] ?? 1)) : undefined;
  }

  static fromIso(text: string): CivilDate {
    const date = CivilDate.parse(text);
    if (!date) throw new Raised("ValueError", `"${text}" isn't an ISO date, such as 2024-01-31.`);
    return date;
  }

  /** 1 for the first day of the year 1. */
  get ordinal(): number {
    return ordinalOf(this.year, this.month, this.day);
  }

  /** 0 for Monday. */
  weekday(): number {
    return (this.ordinal + 6) % 7;
  }

  isoCalendar(): { readonly year: number; readonly week: number; readonly weekday: number } {
    const { ordinal } = this;
    const year = [this.year + 1, this.year].find((candidate) => firstIsoMonday(candidate) <= ordinal) ?? this.year - 1;
    return { year, week: Math.floor((ordinal - firstIsoMonday(year)) / 7) + 1, weekday: this.weekday() + 1 };
  }

  replace(parts: Partial<DateParts>): CivilDate {
    return new CivilDate(parts.year ?? this.year, parts.month ?? this.month, parts.day ?? this.day);
  }

  plusDays(days: number): CivilDate {
    return CivilDate.fromOrdinal(this.ordinal + days);
  }

  plus(duration: Duration): CivilDate {
    return this.plusDays(duration.days);
  }

  minus(duration: Duration): CivilDate {
    return this.plusDays(-duration.days);
  }

  /** `this - other`. */
  since(other: CivilDate): Duration {
    return new Duration(BigInt(this.ordinal - other.ordinal) * DAY);
  }

  compare(other: CivilDate): number {
    return Math.sign(this.ordinal - other.ordinal);
  }

  isoformat(): string {
    return `${padded(this.year, 4)}-${padded(this.month)}-${padded(this.day)}`;
  }

  toString(): string {
    return this.isoformat();
  }
}
