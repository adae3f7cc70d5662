import { DAYS, MONTHS, SHORTHANDS } from "./calendar-names";
import { CivilDate } from "./date";
import { DateTime } from "./datetime";
import { Undecidable } from "./errors";
import { CivilTime } from "./time";
import { formatOffset } from "./zone";

/** Those of Linux, which Python hands a format on to. */
const COMPOUNDS: Readonly<Record<string, string>> = {
  ...SHORTHANDS,
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  T: "%H:%M:%S",
  R: "%H:%M",
  r: "%I:%M:%S %p",
};

type Padded = readonly [value: number, width: number, fill?: string];

function numbersOf({ date, year, month, day, hour, minute, second }: DateTime): Readonly<Record<string, Padded>> {
  const weekday = date.weekday();
  const daysBefore = date.ordinal - new CivilDate(year, 1, 1).ordinal;
  const weekFrom = (daysIntoWeek: number): number => Math.floor((daysBefore - daysIntoWeek + 7) / 7);
  const iso = date.isoCalendar();
  return {
    Y: [year, 1],
    C: [Math.floor(year / 100), 2],
    y: [year % 100, 2],
    m: [month, 2],
    d: [day, 2],
    e: [day, 2, " "],
    j: [daysBefore + 1, 3],
    H: [hour, 2],
    k: [hour, 2, " "],
    I: [hour % 12 || 12, 2],
    l: [hour % 12 || 12, 2, " "],
    M: [minute, 2],
    S: [second, 2],
    u: [weekday + 1, 1],
    w: [(weekday + 1) % 7, 1],
    U: [weekFrom((weekday + 1) % 7), 2],
    W: [weekFrom(weekday), 2],
    G: [iso.year, 1],
    g: [iso.year % 100, 2],
    V: [iso.week, 2],
  };
}

function wordsOf({ date, month, hour, microsecond, offset, zone }: DateTime): Record<string, string | undefined> {
  const [monthName = "", dayName = ""] = [MONTHS[month - 1], DAYS[date.weekday()]];
  return {
    B: monthName,
    b: monthName.slice(0, 3),
    h: monthName.slice(0, 3),
    A: dayName,
    a: dayName.slice(0, 3),
    p: hour < 12 ? "AM" : "PM",
    P: hour < 12 ? "am" : "pm",
    f: String(microsecond).padStart(6, "0"),
    z: offset === undefined ? "" : formatOffset(offset, ""),
    // JavaScript doesn't have the abbreviations of the IANA database.
    Z: !zone ? "" : zone.key === undefined || zone.key === "UTC" ? zone.name : undefined,
    n: "\n",
    t: "\t",
    "%": "%",
  };
}

export function strftime(value: DateTime | CivilDate | CivilTime, pattern: string): string {
  const moment =
    value instanceof CivilTime
      ? new DateTime(new CivilDate(1900, 1, 1), value)
      : value instanceof CivilDate
        ? new DateTime(value)
        : value;
  const [numbers, words] = [numbersOf(moment), wordsOf(moment)];
  return pattern.replace(/%([-_0]?)(\d{0,2})(.)/g, (directive, flag: string, least: string, code: string) => {
    const [number, compound] = [numbers[code], COMPOUNDS[code]];
    if (number) {
      const [amount, width, usual = "0"] = number;
      return String(amount).padStart(
        Math.max(Number(least), flag === "-" ? 0 : width),
        flag === "_" ? " " : flag || usual,
      );
    }
    const text = compound === undefined ? words[code] : strftime(moment, compound);
    if (text === undefined || flag || least)
      throw new Undecidable(`\`${directive}\` is not supported in a date format`);
    return text;
  });
}
