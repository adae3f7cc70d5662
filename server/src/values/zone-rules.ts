import { links, zones } from "moment-timezone/data/packed/latest.json";

const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWX";

/** The data counts minutes in base 60, so the digit after a point counts seconds. */
function secondsOf(minutes: string): number {
  const [whole = "", fraction = ""] = minutes.replace("-", "").split(".");
  let seconds = 0;
  for (const digit of whole + (fraction[0] ?? "0")) seconds = seconds * 60 + DIGITS.indexOf(digit);
  return minutes.startsWith("-") ? -seconds : seconds;
}

function packedZone(key: string): string | undefined {
  const prefix = `${key}|`;
  return zones.find((zone) => zone.startsWith(prefix));
}

interface Periods {
  /** In seconds since 1970. */
  readonly changes: readonly number[];
  /** In seconds east of UTC: before each change, and after the last. */
  readonly offsets: readonly number[];
}

/** `packed` has a name, abbreviations, offsets to the west, the offset of each period, and the periods' lengths. */
function unpacked(packed: string): Periods {
  const [, , westward = "", periods = "", lengths = ""] = packed.split("|");
  const offsets = westward.split(" ").map((each) => 0 - secondsOf(each));
  let instant = 0;
  return {
    changes: (lengths ? lengths.split(" ") : []).map((length) => (instant += secondsOf(length))),
    offsets: Array.from(periods, (digit) => offsets[DIGITS.indexOf(digit)] ?? 0),
  };
}

/** The clock changes of an IANA zone. Only moment-timezone's data is used: its code reads every zone as it starts. */
export class ZoneRules {
  /** Made on first use: a field for time zones names them all, and reads none. */
  private periods: Periods | undefined;

  private constructor(private readonly packed: string) {}

  /** The names of all zones. */
  static keys(): string[] {
    return [
      ...zones.map((zone) => zone.slice(0, zone.indexOf("|"))),
      ...links.map((link) => link.slice(link.indexOf("|") + 1)),
    ];
  }

  static find(key: string): ZoneRules | undefined {
    if (key.includes("|")) return undefined;
    const suffix = `|${key}`;
    const target = links.find((link) => link.endsWith(suffix))?.slice(0, -suffix.length);
    const packed = packedZone(target ?? key);
    return packed === undefined ? undefined : new ZoneRules(packed);
  }

  offsetAt(instant: number): number {
    const { changes, offsets } = (this.periods ??= unpacked(this.packed));
    let low = 0;
    for (let high = changes.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((changes[middle] ?? 0) <= instant) low = middle + 1;
      else high = middle;
    }
    return offsets[low] ?? 0;
  }
}
