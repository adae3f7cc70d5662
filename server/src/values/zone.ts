import { Raised } from "./errors";
import { padded } from "./numbers";
import { ZoneRules } from "./zone-rules";

const DAY_SECONDS = 86_400;
/** The calendar repeats, weekdays and all, after 400 years. */
const CYCLE_SECONDS = 146_097 * DAY_SECONDS;
const YEAR_2499 = 16_693_689_600;
const UTC_KEY = /^(Etc\/)?(UTC|UCT|Universal|Zulu)$/;
const GMT_KEY = /^(Etc\/)?(GMT([+-]?0)?|Greenwich)$/;

/** Such as `+05:30`, with seconds only where there are some. */
export function formatOffset(seconds: number, separator = ":"): string {
  const size = Math.abs(seconds);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, ...(size % 60 === 0 ? [] : [size % 60])];
  return (seconds < 0 ? "-" : "+") + parts.map((part) => padded(part)).join(separator);
}

/** The abbreviation and offset of an IANA zone that has never changed its clocks. */
function constantZone(key: string): [name: string, offset: number] | undefined {
  if (UTC_KEY.test(key)) return ["UTC", 0];
  if (key === "Factory") return ["-00", 0];
  if (GMT_KEY.test(key)) return ["GMT", 0];
  const westward = /^Etc\/GMT(\+(?:[1-9]|1[0-2])|-(?:[1-9]|1[0-4]))$/.exec(key)?.[1];
  if (westward === undefined) return undefined;
  const offset = -Number(westward) * 3600;
  return [formatOffset(offset).slice(0, 3), offset];
}

/** A `ZoneInfo` or a `datetime.timezone`. Offsets are seconds east of UTC. */
export class Zone {
  static readonly UTC = new Zone("UTC", undefined, 0);
  private static readonly byKey = new Map<string, Zone>();
  /** Hidden from whatever compares or copies a zone field by field. */
  readonly #rules: ZoneRules | undefined;

  private constructor(
    /** What Django calls it in SQL. */
    readonly name: string,
    /** The key of a `ZoneInfo`. */
    readonly key: string | undefined,
    /** The offset of a zone that has only one. */
    readonly fixedOffset: number | undefined,
    rules?: ZoneRules,
  ) {
    this.#rules = rules;
  }

  /** `ZoneInfo(key)`, or undefined for a key that names no zone. */
  static find(key: string): Zone | undefined {
    let zone = Zone.byKey.get(key);
    if (zone) return zone;
    const constant = constantZone(key);
    const rules = constant ? undefined : ZoneRules.find(key);
    if (!constant && !rules) return undefined;
    zone = new Zone(constant?.[0] ?? key, key, constant?.[1], rules);
    Zone.byKey.set(key, zone);
    return zone;
  }

  /** `ZoneInfo(key)`. One key always gives the same object. */
  static named(key: string): Zone {
    const zone = Zone.find(key);
    if (!zone) throw new Raised("ZoneInfoNotFoundError", `There is no time zone called "${key}".`);
    return zone;
  }

  /** `datetime.timezone(offset, name)`. */
  static fixed(offset: number, name?: string): Zone {
    if (Math.abs(offset) >= DAY_SECONDS) throw new Raised("ValueError", "A UTC offset must be less than 24 hours.");
    if (offset === 0 && name === undefined) return Zone.UTC;
    return new Zone(name ?? `UTC${formatOffset(offset)}`, undefined, offset);
  }

  /** The offset at an instant, given as seconds since 1970. */
  offsetAt(instant: number): number {
    if (this.fixedOffset !== undefined) return this.fixedOffset;
    // The rules are shipped, since those of the host's Node may be years old. Their list of changes ends in 2499.
    const cycles = Math.max(0, Math.ceil((instant - YEAR_2499) / CYCLE_SECONDS));
    return this.#rules?.offsetAt(instant - cycles * CYCLE_SECONDS) ?? 0;
  }

  /** The offset of a wall time. Where a clock change skips or repeats it, `fold` picks the offset after the change. */
  offsetOfWall(wall: number, fold: number): number {
    if (this.fixedOffset !== undefined) return this.fixedOffset;
    const before = this.offsetAt(wall - DAY_SECONDS);
    const after = this.offsetAt(wall + DAY_SECONDS);
    if (before === after) return before;
    const [preferred, other] = fold ? [after, before] : [before, after];
    const holds = (offset: number): boolean => this.offsetAt(wall - offset) === offset;
    return holds(preferred) || !holds(other) ? preferred : other;
  }

  /** Python's `==`. */
  equals(other: Zone): boolean {
    return this.key === other.key && this.fixedOffset === other.fixedOffset;
  }

  toString(): string {
    return this.key ?? this.name;
  }
}
