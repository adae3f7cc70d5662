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

/** The clock changes of an IANA zone. Only moment-timezone's data is used: its code reads every zone as it starts. */
export class ZoneRules {
  /** In seconds since 1970. */
  private readonly changes: number[] = [];
  /** In seconds east of UTC: before each change, and after the last. */
  private readonly offsets: readonly number[];

  /** `packed` has a name, abbreviations, offsets to the west, the offset of each period, and the periods' lengths. */
  private constructor(packed: string) {
    const [, , westward = "", periods = "", lengths = ""] = packed.split("|");
    const offsets = westward.split(" ").map((each) => 0 - secondsOf(each));
    this.offsets = Array.from(periods, (digit) => offsets[DIGITS.indexOf(digit)] ?? 0);
    let instant = 0;
    for (const length of lengths ? lengths.split(" ") : []) this.changes.push((instant += secondsOf(length)));
  }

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
    let low = 0;
    for (let high = this.changes.length; low < high;) {
      const middle = (low + high) >> 1;
      if ((this.changes[middle] ?? 0) <= instant) low = middle + 1;
      else high = middle;
    }
    return this.offsets[low] ?? 0;
  }
}
