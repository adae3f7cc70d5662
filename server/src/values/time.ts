import { requireInRange } from "./date";
import { Raised } from "./errors";
import { padded } from "./numbers";
import { formatOffset, Zone } from "./zone";

export interface TimeParts {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
  /** In `replace`, a `zone` that is present and undefined removes the zone. */
  readonly zone: Zone | undefined;
  readonly fold: number;
}

const ISO_TIME = /^T?(\d\d)(?:(:?)(\d\d)(?:\2(\d\d)(?:[.,](\d+))?)?)? ?(Z|[+-]\d\d(?::?\d\d){0,2})?$/;

/** The zone that `Z`, `+02`, `+0530` or `-03:30` stands for. */
export function parseOffset(text: string): Zone {
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  return Zone.fixed((text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds));
}

/** The microseconds that the digits after a decimal point stand for. */
export function parseFraction(digits = ""): number {
  return Number(digits.slice(0, 6).padEnd(6, "0"));
}

/** Python's `time`. */
export class CivilTime implements TimeParts {
  readonly zone: Zone | undefined;

  constructor(
    readonly hour = 0,
    readonly minute = 0,
    readonly second = 0,
    readonly microsecond = 0,
    zone?: Zone,
    readonly fold = 0,
  ) {
    this.zone = zone;
    requireInRange("hour", hour, 0, 23);
    requireInRange("minute", minute, 0, 59);
    requireInRange("second", second, 0, 59);
    requireInRange("microsecond", microsecond, 0, 999_999);
    requireInRange("fold", fold, 0, 1);
  }

  /** Undefined for text that isn't shaped like an ISO time. A time that doesn't exist raises. */
  static parse(text: string): CivilTime | undefined {
    const match = ISO_TIME.exec(text);
    if (!match) return undefined;
    const [, hour, , minute = 0, second = 0, fraction, offset] = match;
    const zone = offset === undefined ? undefined : parseOffset(offset);
    return new CivilTime(Number(hour), Number(minute), Number(second), parseFraction(fraction), zone);
  }

  static fromIso(text: string): CivilTime {
    const time = CivilTime.parse(text);
    if (!time) throw new Raised("ValueError", `"${text}" isn't an ISO time, such as 14:30:00.`);
    return time;
  }

  get microsecondOfDay(): number {
    return ((this.hour * 60 + this.minute) * 60 + this.second) * 1e6 + this.microsecond;
  }

  /** Seconds east of UTC. Without a date, only a fixed zone has an offset. */
  get offset(): number | undefined {
    return this.zone?.fixedOffset;
  }

  replace(parts: Partial<TimeParts>): CivilTime {
    return new CivilTime(
      parts.hour ?? this.hour,
      parts.minute ?? this.minute,
      parts.second ?? this.second,
      parts.microsecond ?? this.microsecond,
      "zone" in parts ? parts.zone : this.zone,
      parts.fold ?? this.fold,
    );
  }

  compare(other: CivilTime): number {
    if ((this.offset === undefined) !== (other.offset === undefined)) {
      throw new Raised("TypeError", "A time with a zone can't be compared with one without.");
    }
    return Math.sign(this.microsecondOfDay - other.microsecondOfDay - ((this.offset ?? 0) - (other.offset ?? 0)) * 1e6);
  }

  /** Without the offset. */
  clock(): string {
    const fraction = this.microsecond === 0 ? "" : `.${padded(this.microsecond, 6)}`;
    return `${padded(this.hour)}:${padded(this.minute)}:${padded(this.second)}${fraction}`;
  }

  isoformat(): string {
    return this.clock() + (this.offset === undefined ? "" : formatOffset(this.offset));
  }

  toString(): string {
    return this.isoformat();
  }
}
