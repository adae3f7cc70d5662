import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Duration, SECOND } from "../../values/duration";
import { Raised, Undecidable } from "../../values/errors";
import { strftime } from "../../values/strftime";
import { strptime } from "../../values/strptime";
import { CivilTime, type TimeParts } from "../../values/time";
import { Zone } from "../../values/zone";
import { ZoneRules } from "../../values/zone-rules";
import { pure, pureCreator, Receiver } from "../builtins/lifting";
import { toFloat } from "../builtins/numbers";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import { Tuple } from "../objects/containers";
import { asBigInt, asInteger, asString, nativeClass, optional, unexpected, type Members } from "../objects/native";
import {
  DATE,
  DATETIME,
  FLOAT,
  INT,
  SET,
  STR,
  TIME,
  TIMEDELTA,
  TIMEZONE,
  TimeZone,
  TUPLE,
  TZINFO,
  ZONEINFO,
} from "../objects/types";
import { Instance, plain, type Value } from "../objects/value";
import { structTime, summerOffset } from "./time";

const DATE_PARTS = ["year", "month", "day"] as const;
const CLOCK_PARTS = ["hour", "minute", "second", "microsecond"] as const;
const TIME_PARTS = [...CLOCK_PARTS, "tzinfo", "fold"] as const;
const UNITS = ["days", "seconds", "microseconds", "milliseconds", "minutes", "hours", "weeks"] as const;

const moment = Receiver.of((value) => value instanceof DateTime, "a datetime");
const clock = Receiver.of((value) => value instanceof CivilTime, "a time");
const timed = Receiver.of((value) => value instanceof CivilTime || value instanceof DateTime, "a time");
const dated = Receiver.of((value) => value instanceof CivilDate || value instanceof DateTime, "a date");
const duration = Receiver.of((value) => value instanceof Duration, "a timedelta");
const day = new Receiver((self) => {
  const value = dated.read(self);
  return value instanceof DateTime ? value.date : value;
});
const zoned = new Receiver(asZone);

function asZone(given: Value): Zone {
  const value = plain(given);
  if (value instanceof TimeZone) return value.zone;
  if (value instanceof Instance && value.cls.extends(TZINFO))
    throw new Undecidable(`the time zone class ${value.cls.name} is not supported`);
  throw unexpected(value, "a time zone");
}

type Parts = Partial<Record<(typeof DATE_PARTS)[number], number> & TimeParts>;

/** The arguments that were given, by name. The first `required` of them must be. */
function partsOf(call: Call, names: readonly string[], required = 0): Parts {
  const values = call.bind(...names.map((name, at) => (at < required ? name : `${name}?`))) as (Value | undefined)[];
  const entries = names.flatMap((name, at): [string, unknown][] => {
    const value = values[at];
    if (value === undefined) return [];
    return [name === "tzinfo" ? ["zone", optional(value, asZone)] : [name, asInteger(value)]];
  });
  return Object.fromEntries(entries);
}

function integers<Name extends string>(receiver: Receiver<Record<Name, number>>, names: readonly Name[]): Members {
  return receiver.properties(
    Object.fromEntries(names.map((name) => [name, (self: Record<Name, number>) => BigInt(self[name])])),
    INT,
  );
}

function seconds(offset: number | undefined): Duration | null {
  return offset === undefined ? null : new Duration(BigInt(offset) * SECOND);
}

function aware(py: Interpreter, value: DateTime): DateTime {
  return value.zone ? value : value.withZone(py.host.localZone());
}

/** An instant on the clocks of a zone, or as a naive local time. */
function shown(py: Interpreter, instant: DateTime, zone: Value | undefined): DateTime {
  const given = optional(zone, asZone);
  return given ? instant.astimezone(given) : instant.astimezone(py.host.localZone()).withZone(undefined);
}

function fromTimestamp(timestamp: Value | undefined): DateTime {
  return DateTime.fromInstant(Duration.of({ seconds: toFloat(timestamp ?? null) }).microseconds, Zone.UTC);
}

const CLOCK_LENGTHS = new Map(Object.entries({ hours: 2, minutes: 5, seconds: 8, milliseconds: 12, microseconds: 15 }));

/** A time in ISO 8601 with the digits that `timespec` asks for. */
function cutTo(text: string, { microsecond }: TimeParts, timespec: Value | undefined, call: Call): string {
  const name = optional(timespec, asString) ?? "auto";
  if (name === "auto") return text;
  const length = CLOCK_LENGTHS.get(name);
  if (length === undefined) throw new Raised("ValueError", `${call.site.text ?? "This"} has no such \`timespec\`.`);
  const fraction = String(microsecond).padStart(6, "0");
  return text.replace(/(\d\d:\d\d:\d\d)(\.\d+)?/, (_, clock: string) => `${clock}.${fraction}`.slice(0, length));
}

function zoneName(zone: Zone | undefined, call: Call): Value {
  if (!zone) return null;
  const isNamed = zone.key === undefined || zone.key === "UTC";
  return isNamed ? zone.name : call.unknown("the abbreviations of time zones are not known", { cls: STR });
}

const [FIRST_DAY, LAST_DAY] = [new CivilDate(1, 1, 1), new CivilDate(9999, 12, 31)];
const LAST_TIME = new CivilTime(23, 59, 59, 999_999);
const UTC = new TimeZone(Zone.UTC);

DATE.define({
  __new__: pureCreator(DATE, (call) => FIRST_DAY.replace(partsOf(call, DATE_PARTS, 3))),
  ...integers(day, DATE_PARTS),
  min: FIRST_DAY,
  max: LAST_DAY,
  today: pure(({ py }) => shown(py, py.host.now(), null).date),
  fromisoformat: pure(({ args: [text] }) => CivilDate.fromIso(asString(text)), DATE),
  fromordinal: pure(({ args: [ordinal] }) => CivilDate.fromOrdinal(asInteger(ordinal)), DATE),
  fromtimestamp: pure(({ py, args: [timestamp] }) => shown(py, fromTimestamp(timestamp), null).date, DATE),
  fromisocalendar: pure((call) => {
    const [year, week, weekday] = call.bind("year", "week", "day");
    return CivilDate.fromIsoCalendar(asInteger(year), asInteger(week), asInteger(weekday));
  }, DATE),
  replace: day.pure((self, call) => self.replace(partsOf(call, DATE_PARTS)), DATE),
  weekday: day.pure((self) => BigInt(self.weekday()), INT),
  isoweekday: day.pure((self) => BigInt(self.weekday() + 1), INT),
  toordinal: day.pure((self) => BigInt(self.ordinal), INT),
  isocalendar: day.pure((self) => {
    const { year, week, weekday } = self.isoCalendar();
    const result = new Instance(ISO_CALENDAR_DATE);
    result.plain = new Tuple([year, week, weekday].map(BigInt));
    for (const [name, part] of Object.entries({ year, week, weekday })) result.attributes.set(name, BigInt(part));
    return result;
  }),
  timetuple: dated.pure((self) => structTime(self instanceof DateTime ? self : new DateTime(self))),
  isoformat: day.pure((self) => self.isoformat(), STR),
  strftime: dated.pure((self, call) => strftime(self, asString(call.bind("format")[0])), STR),
});

const ISO_CALENDAR_DATE = nativeClass("datetime.IsoCalendarDate", [TUPLE], {}, { isFrozen: true });

const TIMED: Members = {
  ...integers(timed, [...CLOCK_PARTS, "fold"]),
  ...timed.properties({ tzinfo: ({ zone }) => (zone ? new TimeZone(zone) : null) }),
  utcoffset: timed.pure((self) => seconds(self.offset)),
};

DATETIME.define({
  ...TIMED,
  __new__: pureCreator(DATETIME, (call) =>
    new DateTime(FIRST_DAY).replace(partsOf(call, [...DATE_PARTS, ...TIME_PARTS], 3)),
  ),
  min: new DateTime(FIRST_DAY),
  max: new DateTime(LAST_DAY, LAST_TIME),
  now: pure((call) => shown(call.py, call.py.host.now(), call.bind("tz?")[0]), DATETIME),
  today: pure(({ py }) => shown(py, py.host.now(), null)),
  utcnow: pure(({ py }) => py.host.now().astimezone(Zone.UTC).withZone(undefined)),
  fromisoformat: pure(({ args: [text] }) => DateTime.fromIso(asString(text)), DATETIME),
  fromordinal: pure(({ args: [ordinal] }) => new DateTime(CivilDate.fromOrdinal(asInteger(ordinal))), DATETIME),
  fromisocalendar: pure(
    (call) => new DateTime(day.read(call.py.apply(DATE.lookup("fromisocalendar") ?? null, call))),
    DATETIME,
  ),
  fromtimestamp: pure((call) => {
    const [timestamp, zone] = call.bind("timestamp", "tz?");
    return shown(call.py, fromTimestamp(timestamp), zone);
  }, DATETIME),
  utcfromtimestamp: pure(({ args: [timestamp] }) => fromTimestamp(timestamp).withZone(undefined), DATETIME),
  strptime: pure(({ args: [text, pattern] }) => strptime(asString(text), asString(pattern)), DATETIME),
  combine: pure((call) => {
    const [date, time, zone] = call.bind("date", "time", "tzinfo?");
    const combined = new DateTime(day.read(date), clock.read(time));
    return zone === undefined ? combined : combined.withZone(optional(zone, asZone));
  }, DATETIME),
  replace: moment.pure((self, call) => self.replace(partsOf(call, [...DATE_PARTS, ...TIME_PARTS])), DATETIME),
  date: moment.pure((self) => self.date, DATE),
  time: moment.pure((self) => self.time, TIME),
  timetz: moment.pure((self) => self.timeWithZone, TIME),
  timestamp: moment.pure((self, { py }) => new Duration(aware(py, self).instant).totalSeconds(), FLOAT),
  astimezone: moment.pure((self, call) => {
    const instant = aware(call.py, self);
    const zone = optional(call.bind("tz?")[0], asZone);
    return instant.astimezone(zone ?? Zone.fixed(instant.astimezone(call.py.host.localZone()).offset ?? 0));
  }, DATETIME),
  utctimetuple: moment.pure((self) => structTime(self.zone ? self.astimezone(Zone.UTC) : self, 0)),
  dst: moment.pure((self) => seconds(summerOffset(self))),
  tzname: moment.pure((self, call) => zoneName(self.zone, call)),
  isoformat: moment.pure((self, call) => {
    const [separator, precision] = call.bind("sep?", "timespec?");
    return cutTo(self.isoformat(optional(separator, asString)), self, precision, call);
  }, STR),
});

TIME.define({
  ...TIMED,
  __new__: pureCreator(TIME, (call) => new CivilTime().replace(partsOf(call, TIME_PARTS))),
  min: new CivilTime(),
  max: LAST_TIME,
  fromisoformat: pure(({ args: [text] }) => CivilTime.fromIso(asString(text)), TIME),
  replace: clock.pure((self, call) => self.replace(partsOf(call, TIME_PARTS)), TIME),
  isoformat: clock.pure((self, call) => cutTo(self.isoformat(), self, call.bind("timespec?")[0], call), STR),
  strftime: clock.pure((self, call) => strftime(self, asString(call.bind("format")[0])), STR),
});

TIMEDELTA.define({
  __new__: pureCreator(TIMEDELTA, (call) => {
    const values = call.bind(...UNITS.map((unit) => `${unit}?` as const));
    const amount = (value: Value): bigint | number => (typeof value === "number" ? value : asBigInt(value));
    return Duration.of(
      Object.fromEntries(UNITS.map((unit, at) => [unit, amount(values[at] === undefined ? 0n : values[at])])),
    );
  }),
  ...integers(duration, ["days", "seconds"]),
  ...duration.properties({ microseconds: (self) => BigInt(self.fraction) }, INT),
  resolution: new Duration(1n),
  total_seconds: duration.pure((self) => self.totalSeconds(), FLOAT),
});

TZINFO.define({
  tzname: zoned.pure((self, call) =>
    call.args[0] === null && self.fixedOffset === undefined ? null : zoneName(self, call),
  ),
  dst: zoned.pure((self, { args: [at = null] }) =>
    seconds(at === null ? undefined : summerOffset(moment.read(at).withZone(self))),
  ),
  utcoffset: zoned.pure((self, { args: [at = null] }) =>
    seconds(at === null ? self.fixedOffset : moment.read(at).withZone(self).offset),
  ),
});

TIMEZONE.define({
  __new__: pureCreator(TIMEZONE, (call) => {
    const [offset, name] = call.bind("offset", "name?");
    return new TimeZone(Zone.fixed(duration.read(offset).totalSeconds(), optional(name, asString)));
  }),
  utc: UTC,
});

ZONEINFO.define({
  __new__: pureCreator(ZONEINFO, (call) => new TimeZone(Zone.named(asString(call.bind("key")[0])))),
  ...zoned.properties({ key: (self) => self.key ?? null }, STR),
});

export function datetimeModule(): Members {
  return {
    date: DATE,
    datetime: DATETIME,
    time: TIME,
    timedelta: TIMEDELTA,
    timezone: TIMEZONE,
    tzinfo: TZINFO,
    UTC,
    MINYEAR: 1n,
    MAXYEAR: 9999n,
  };
}

export function zoneinfoModule(py: Interpreter): Members {
  const notFound = nativeClass("zoneinfo.ZoneInfoNotFoundError", [py.exceptionClass("KeyError")]);
  const available = pure(() => py.call(SET, [new Tuple(ZoneRules.keys())]));
  return { ZoneInfo: ZONEINFO, available_timezones: available, ZoneInfoNotFoundError: py.defineException(notFound) };
}

const numbered = (names: string, first: number): Members =>
  Object.fromEntries(names.split(" ").map((name, at) => [name, BigInt(first + at)]));

export function calendarModule(): Members {
  return {
    ...numbered("JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER", 1),
    ...numbered("MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY", 0),
    monthrange: pure((call) => {
      const [year = 0, month = 0] = call.bind("year", "month").map(asInteger);
      const first = new CivilDate(year, month, 1);
      const days = month === 12 ? 31 : new CivilDate(year, month + 1, 1).ordinal - first.ordinal;
      return new Tuple([first.weekday(), days].map(BigInt));
    }),
  };
}
