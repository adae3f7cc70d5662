import type { Connection } from "../../../orm/connection";
import type { Call } from "../../../orm/expressions/nodes";
import { CivilDate, daysInMonth } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import type { Datum } from "../../../values/datum";
import { CivilTime } from "../../../values/time";
import { ifPossible } from "../../tables/rows";
import { CLOCK_UNITS, DATE_UNITS } from "../../units";
import { asNumber } from "../values/order";
import type { Behaviour } from "./term";

const ANY_DAY = new CivilDate(2024, 1, 1);

/** Between a stored date, time or datetime and the wall time that a function works on. */
class Clocks {
  constructor(
    private readonly call: Call,
    private readonly connection: Connection,
  ) {}

  wall(value: Datum | undefined): DateTime {
    if (value instanceof DateTime)
      return value.zone ? value.astimezone(this.call.zone ?? this.connection.activeZone) : value;
    return new DateTime(value instanceof CivilDate ? value : ANY_DAY, value instanceof CivilTime ? value : undefined);
  }

  /** The wall time as a value of the same type as `like`. */
  stored(wall: DateTime, like: Datum | undefined): Datum {
    if (like instanceof CivilTime) return wall.time;
    if (like instanceof CivilDate) return wall.date;
    return wall.withZone(this.connection.useTz ? (this.call.zone ?? this.connection.activeZone) : undefined);
  }
}

/** Dates near `date`, for the caller to test. */
function datesWith(unit: string, number: number, date: CivilDate): CivilDate[] {
  const clipped = (year: number, month: number): CivilDate[] => [
    new CivilDate(year, month, Math.min(date.day, daysInMonth(year, month))),
  ];
  if (unit === "year" || unit === "iso_year") return [...clipped(number, date.month), ...clipped(number, 6)];
  if (unit === "month") return clipped(date.year, number);
  if (unit === "quarter") return [0, 1, 2].flatMap((month) => clipped(date.year, number * 3 - month));
  if (unit === "day")
    return [date.month, 1].flatMap((month) => ifPossible(() => date.replace({ month, day: number })) ?? []);
  if (unit === "week") {
    const days = [0, 1, 2, 3, 4].flatMap((back) =>
      [date.weekday() + 1, 1, 7].map((day) => [date.year - back, day] as const),
    );
    return days.flatMap(([year, day]) => ifPossible(() => CivilDate.fromIsoCalendar(year, number, day)) ?? []);
  }
  return [-3, -2, -1, 0, 1, 2, 3].map((days) => date.plusDays(days));
}

export function extraction(call: Call, connection: Connection): Behaviour {
  const [clocks, unit] = [new Clocks(call, connection), call.word ?? ""];
  return {
    compute([value]) {
      const { date, time } = clocks.wall(value);
      const number = DATE_UNITS.get(unit)?.of(date) ?? CLOCK_UNITS.get(unit)?.of(time);
      return number === undefined ? undefined : BigInt(number);
    },
    invert(target, [value]) {
      const [wall, number] = [clocks.wall(value), Math.round(asNumber(target) ?? NaN)];
      const walls = DATE_UNITS.has(unit)
        ? datesWith(unit, number, wall.date).map((date) => wall.replace(date))
        : [wall.replace({ [unit]: number })];
      return walls.map((each) => clocks.stored(each, value));
    },
  };
}

/** A database takes the truncated wall time for one in its own zone when it compares it. */
export function truncation(call: Call, connection: Connection): Behaviour {
  const [clocks, unit] = [new Clocks(call, connection), call.word ?? ""];
  const { useTz, storageZone } = connection;
  return {
    compute([value]) {
      const { date, time } = clocks.wall(value);
      if (unit === "date" || unit === "time") return unit === "date" ? date : time;
      const start = new DateTime(DATE_UNITS.get(unit)?.start?.(date) ?? date, CLOCK_UNITS.get(unit)?.start?.(time));
      return value instanceof DateTime ? start.withZone(useTz ? storageZone : undefined) : clocks.stored(start, value);
    },
    invert(target, [value]) {
      const { date, time } = clocks.wall(value);
      if (target instanceof CivilDate) return [clocks.stored(new DateTime(target, time), value)];
      if (target instanceof CivilTime) return [clocks.stored(new DateTime(date, target), value)];
      return target instanceof DateTime
        ? [clocks.stored(target.zone ? target.astimezone(storageZone) : target, value)]
        : [];
    },
  };
}
