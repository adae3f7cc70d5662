import { CivilDate, type DateParts, EPOCH_ORDINAL } from "./date";
import { DAY, Duration, SECOND } from "./duration";
import { Raised } from "./errors";
import { compareOrdered, floorDivide, floorModulo } from "./numbers";
import { CivilTime, type TimeParts } from "./time";
import { formatOffset, type Zone } from "./zone";

const ISO_DATE_THEN_TIME = /^(\d{4}-?(?:\d\d-?\d\d|W\d\d(?:-?\d)?))(?:.(.+))?$/su;

/** Python's `datetime`. It is naive when it has no zone. */
export class DateTime implements DateParts, TimeParts {
  /** `datetime.combine`: the zone and fold are those of `timeWithZone`. */
  constructor(
    readonly date: CivilDate,
    readonly timeWithZone: CivilTime = new CivilTime(),
  ) {}

  static of(parts: DateParts & Partial<TimeParts>): DateTime {
    const { year, month, day, hour, minute, second, microsecond, zone, fold } = parts;
    return new DateTime(new CivilDate(year, month, day), new CivilTime(hour, minute, second, microsecond, zone, fold));
  }

  /** The instant that is so many microseconds after 1970 began in UTC, on the clocks of `zone`. */
  static fromInstant(microseconds: bigint, zone: Zone): DateTime {
    const seconds = Number(floorDivide(microseconds, SECOND));
    const offset = zone.offsetAt(seconds);
    const fold = zone.offsetOfWall(seconds + offset, 0) === offset ? 0 : 1;
    return DateTime.fromWall(microseconds + BigInt(offset) * SECOND, zone, fold);
  }

  private static fromWall(microseconds: bigint, zone: Zone | undefined, fold: number): DateTime {
    const date = CivilDate.fromOrdinal(Number(floorDivide(microseconds, DAY)) + EPOCH_ORDINAL);
    const ofDay = Number(floorModulo(microseconds, DAY));
    const seconds = Math.floor(ofDay / 1e6);
    const [hour, minute] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
    return new DateTime(date, new CivilTime(hour, minute, seconds % 60, ofDay % 1e6, zone, fold));
  }

  /** Undefined for text that isn't shaped like an ISO datetime. One that doesn't exist raises. */
  static parse(text: string): DateTime | undefined {
    const [, dateText = "", timeText] = ISO_DATE_THEN_TIME.exec(text) ?? [];
    const time = timeText === undefined ? new CivilTime() : CivilTime.parse(timeText);
    const date = time && CivilDate.parse(dateText);
    return date && new DateTime(date, time);
  }

  static fromIso(text: string): DateTime {
    const value = DateTime.parse(text);
    if (!value) throw new Raised("ValueError", `"${text}" isn't an ISO datetime, such as 2024-01-31T14:30:00+01:00.`);
    return value;
  }

  get year(): number {
    return this.date.year;
  }

  get month(): number {
    return this.date.month;
  }

  get day(): number {
    return this.date.day;
  }

  get hour(): number {
    return this.timeWithZone.hour;
  }

  get minute(): number {
    return this.timeWithZone.minute;
  }

  get second(): number {
    return this.timeWithZone.second;
  }

  get microsecond(): number {
    return this.timeWithZone.microsecond;
  }

  get zone(): Zone | undefined {
    return this.timeWithZone.zone;
  }

  get fold(): number {
    return this.timeWithZone.fold;
  }

  /** Python's `.time()`: without the zone. */
  get time(): CivilTime {
    return this.timeWithZone.replace({ zone: undefined });
  }

  /** Seconds east of UTC. */
  get offset(): number | undefined {
    return this.zone?.offsetOfWall(Number(floorDivide(this.wall, SECOND)), this.fold);
  }

  /** Microseconds since 1970 began in UTC. A naive value is read as UTC. */
  get instant(): bigint {
    return this.wall - BigInt(this.offset ?? 0) * SECOND;
  }

  private get wall(): bigint {
    return BigInt(this.date.ordinal - EPOCH_ORDINAL) * DAY + BigInt(this.timeWithZone.microsecondOfDay);
  }

  /** Whether a clock change skips or repeats this wall time. */
  get anomaly(): "skipped" | "repeated" | undefined {
    const change = (this.replace({ fold: 1 }).offset ?? 0) - (this.replace({ fold: 0 }).offset ?? 0);
    return change > 0 ? "skipped" : change < 0 ? "repeated" : undefined;
  }

  replace(parts: Partial<DateParts & TimeParts>): DateTime {
    return new DateTime(this.date.replace(parts), this.timeWithZone.replace(parts));
  }

  /** The same wall time in another zone, or in none. */
  withZone(zone: Zone | undefined): DateTime {
    return new DateTime(this.date, this.timeWithZone.replace({ zone }));
  }

  /** The same instant in another zone. A naive value is read as UTC: give it the local zone first. */
  astimezone(zone: Zone): DateTime {
    return zone === this.zone ? this : DateTime.fromInstant(this.instant, zone);
  }

  /** Moves the wall time, as Python does, whatever clock change lies between. */
  plus(duration: Duration): DateTime {
    return DateTime.fromWall(this.wall + duration.microseconds, this.zone, 0);
  }

  minus(duration: Duration): DateTime {
    return this.plus(duration.negated());
  }

  /** `this - other`. Within one zone, Python subtracts wall times. */
  since(other: DateTime): Duration {
    if (this.zone === other.zone) return new Duration(this.wall - other.wall);
    if (!this.zone || !other.zone) {
      throw new Raised("TypeError", "A datetime with a zone can't be compared with, or taken from, a naive one.");
    }
    return new Duration(this.instant - other.instant);
  }

  compare(other: DateTime): number {
    return compareOrdered(this.since(other).microseconds, 0n);
  }

  isoformat(separator = "T"): string {
    const { offset } = this;
    const zone = offset === undefined ? "" : formatOffset(offset);
    return this.date.isoformat() + separator + this.timeWithZone.clock() + zone;
  }

  toString(): string {
    return this.isoformat(" ");
  }
}
