import { DAYS, MONTHS, SHORTHANDS } from "./calendar-names";
import { CivilDate } from "./date";
import { DateTime } from "./datetime";
import { Raised, Undecidable } from "./errors";
import { Zone } from "./zone";

type Part =
  | "year"
  | "month"
  | "day"
  | "dayOfYear"
  | "weekday"
  | "sundayWeek"
  | "mondayWeek"
  | "isoYear"
  | "isoWeek"
  | "hour"
  | "dialHour"
  | "halfDay"
  | "minute"
  | "second"
  | "microsecond"
  | "offset"
  | "zoneName";

/** `weekday` counts from 0 for Monday, and `offset` is in seconds. */
type Parts = Partial<Record<Part, number>>;

interface Directive {
  readonly part: Part;
  readonly pattern: string;
  readonly read: (text: string) => number;
}

/** Two digits are tried before one, so that a format needs no separators. */
function upTo(part: Part, lowest: number, highest: number, read: Directive["read"] = Number): Directive {
  const all = Array.from({ length: highest - lowest + 1 }, (_, index) => String(lowest + index));
  const { length } = String(highest);
  const ofWidth = (width: number): string[] =>
    all.filter((each) => each.length <= width).map((each) => each.padStart(width, "0"));
  return {
    part,
    pattern: Array.from({ length }, (_, fewer) => ofWidth(length - fewer))
      .flat()
      .join("|"),
    read,
  };
}

function oneOf(part: Part, words: readonly string[], first = 0): Directive {
  const lowered = words.map((word) => word.toLowerCase());
  return { part, pattern: lowered.join("|"), read: (text) => lowered.indexOf(text.toLowerCase()) + first };
}

function offsetOf(text: string): number {
  const colons = text.split(":").length - 1;
  const pairs = text.match(/\d\d/g) ?? [];
  if (text === "z" || (colons > 0 && colons !== pairs.length - 1)) {
    throw new Raised("ValueError", `"${text}" is not an offset from UTC.`);
  }
  const [hours = 0, minutes = 0, seconds = 0] = pairs.map(Number);
  return (text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) || 0;
}

const short = (names: readonly string[]): string[] => names.map((name) => name.slice(0, 3));
const DAY = upTo("day", 1, 31);

const DIRECTIVES: Readonly<Record<string, Directive>> = {
  Y: { part: "year", pattern: "\\d{4}", read: Number },
  y: { part: "year", pattern: "\\d\\d", read: (text) => Number(text) + (Number(text) < 69 ? 2000 : 1900) },
  m: upTo("month", 1, 12),
  B: oneOf("month", MONTHS, 1),
  b: oneOf("month", short(MONTHS), 1),
  d: { ...DAY, pattern: `${DAY.pattern}| [1-9]` },
  j: upTo("dayOfYear", 1, 366),
  A: oneOf("weekday", DAYS),
  a: oneOf("weekday", short(DAYS)),
  w: upTo("weekday", 0, 6, (text) => (Number(text) + 6) % 7),
  u: upTo("weekday", 1, 7, (text) => Number(text) - 1),
  U: upTo("sundayWeek", 0, 53),
  W: upTo("mondayWeek", 0, 53),
  G: { part: "isoYear", pattern: "\\d{4}", read: Number },
  V: upTo("isoWeek", 1, 53),
  H: upTo("hour", 0, 23),
  I: upTo("dialHour", 1, 12),
  p: oneOf("halfDay", ["AM", "PM"]),
  M: upTo("minute", 0, 59),
  S: upTo("second", 0, 61),
  f: { part: "microsecond", pattern: "\\d{1,6}", read: (text) => Number(text.padEnd(6, "0")) },
  z: { part: "offset", pattern: "Z|[-+]\\d\\d(?::?[0-5]\\d){1,2}", read: offsetOf },
  Z: oneOf("zoneName", ["UTC", "GMT"]),
};

/** Newer versions of Python take these, and older ones refuse them. */
const RECENT = /^[-_0^#:CDEFOPRTeghklnrt]$/;

function directiveFor(code: string): Directive {
  const directive = DIRECTIVES[code];
  if (directive) return directive;
  if (RECENT.test(code)) throw new Undecidable(`whether strptime takes \`%${code}\` depends on the version of Python`);
  throw new Raised("ValueError", `\`%${code}\` means nothing in a date format.`);
}

function partsIn(text: string, format: string): Parts {
  const used: Directive[] = [];
  const spelt = format.replace(/%(.)/g, (whole, code: string) => SHORTHANDS[code]?.replace("%e", "%d") ?? whole);
  const source = spelt.replace(/%(.?)|\s+|[$()*+.?[\\\]^{|}]/g, (whole, code: string | undefined) => {
    if (code === undefined) return whole.trim() ? `\\${whole}` : "\\s+";
    if (code === "%") return code;
    const directive = directiveFor(code);
    if (used.some(({ part }) => part === directive.part)) throw new Undecidable(`"${format}" gives one part twice`);
    used.push(directive);
    return `(${directive.pattern})`;
  });
  // Python takes the first way to match, and doesn't look for another that would use up the text.
  const match = new RegExp(`^${source}`, "i").exec(text);
  if (match?.[0] === text)
    return Object.fromEntries(used.map(({ part, read }, at) => [part, read(match[at + 1] ?? "")]));
  if (spelt.includes("%Z")) throw new Undecidable("which names `%Z` takes depends on the machine's time zone");
  if (/[^\P{Nd}0-9]/u.test(text) || (spelt.includes("%z") && /[-+][\d:]{6,8}\.\d/.test(text))) {
    throw new Undecidable(`"${text}" has digits that are not supported in strptime`);
  }
  throw new Raised("ValueError", `"${text}" doesn't have the format "${format}".`);
}

function dateOf(parts: Parts): CivilDate {
  const { year = 1900, month = 1, day = 1, dayOfYear, weekday, sundayWeek, mondayWeek, isoYear, isoWeek } = parts;
  if (isoYear !== undefined || isoWeek !== undefined) {
    if (isoYear === undefined || isoWeek === undefined || weekday === undefined) {
      throw new Raised("ValueError", "`%G`, `%V` and a day of the week only work together.");
    }
    if ((dayOfYear ?? sundayWeek ?? mondayWeek ?? parts.year) !== undefined) {
      throw new Undecidable("the format counts the days of the year in two ways");
    }
    return CivilDate.fromIsoCalendar(isoYear, isoWeek, weekday + 1);
  }
  const newYear = new CivilDate(year, 1, 1);
  if (dayOfYear !== undefined) return CivilDate.fromOrdinal(newYear.ordinal + dayOfYear - 1);
  const week = sundayWeek ?? mondayWeek;
  if (week === undefined || weekday === undefined) return newYear.replace({ month, day });
  const intoWeek = (each: number): number => (sundayWeek === undefined ? each : (each + 1) % 7);
  const lead = intoWeek(newYear.weekday());
  // Week 0 is the one that holds 1 January, even where that is week 1 as well.
  const weeksOn = lead === 0 ? Math.max(0, week - 1) : week;
  return CivilDate.fromOrdinal(newYear.ordinal - lead + weeksOn * 7 + intoWeek(weekday));
}

export function strptime(text: string, format: string): DateTime {
  const parts = partsIn(text, format);
  const { dialHour, halfDay = 0, minute = 0, second = 0, microsecond = 0, offset, zoneName } = parts;
  const hour = dialHour === undefined ? (parts.hour ?? 0) : (dialHour % 12) + 12 * halfDay;
  const name = zoneName === undefined ? undefined : ["UTC", "GMT"][zoneName];
  const zone = offset === undefined ? undefined : Zone.fixed(offset, name);
  return new DateTime(dateOf(parts)).replace({ hour, minute, second, microsecond, zone });
}
