import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Duration } from "../../values/duration";
import { CivilTime, parseFraction, parseOffset } from "../../values/time";

// The texts that Django reads as dates and times: ISO 8601, and the same without leading zeros.
// Each parser gives undefined for another shape, and raises ValueError for a date or time that doesn't exist.

export function parseDate(text: string): CivilDate | undefined {
  const loose = /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(text);
  return loose ? new CivilDate(Number(loose[1]), Number(loose[2]), Number(loose[3])) : CivilDate.parse(text);
}

function looseTime(text: string): CivilTime | undefined {
  const [whole, hour, minute, second = 0, fraction] = /^(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?$/.exec(text) ?? [];
  return whole ? new CivilTime(Number(hour), Number(minute), Number(second), parseFraction(fraction)) : undefined;
}

/** An offset in the text is dropped. */
export function parseTime(text: string): CivilTime | undefined {
  return looseTime(text) ?? CivilTime.parse(text)?.replace({ zone: undefined });
}

export function parseDateTime(text: string): DateTime | undefined {
  const strict = DateTime.parse(text);
  if (strict) return strict;
  const [, day = "", clock = "", offset] = /^([\d-]+)[T ]([\d:.,]+)\s*(Z|[+-]\d\d(?::?\d\d)?)?$/.exec(text) ?? [];
  const time = looseTime(clock);
  const date = time && parseDate(day);
  return date && new DateTime(date, time).withZone(offset === undefined ? undefined : parseOffset(offset));
}

const AMOUNT = String.raw`(\d+(?:[.,]\d+)?)`;
const ISO_DURATION = new RegExp(`^([+-]?)P(?:${AMOUNT}D)?(?:T(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`);
const DAYS_THEN_CLOCK = /^(?:(-?\d+) (?:days?,? ?)?)?(?:([+-]?)(\d+(?::\d+){0,2})(?:[.,](\d+))?)?$/;

/** Reads `3 04:05:06`, `3 days, 4:05:06`, `05:06` and `P3DT4H`. */
export function parseDuration(text: string): Duration | undefined {
  const iso = ISO_DURATION.exec(text);
  if (iso) {
    const [days, hours, minutes, seconds] = [2, 3, 4, 5].map((group) => Number(iso[group]?.replace(",", ".") ?? 0));
    return Duration.of({ days, hours, minutes, seconds }).times(iso[1] === "-" ? -1n : 1n);
  }
  const match = DAYS_THEN_CLOCK.exec(text);
  if (!match) return undefined;
  const [, days = "0", sign, clock = "0", fraction] = match;
  const [seconds, minutes, hours] = clock.split(":").map(BigInt).reverse();
  const time = Duration.of({ hours, minutes, seconds, microseconds: parseFraction(fraction) });
  return Duration.of({ days: BigInt(days) }).plus(sign === "-" ? time.negated() : time);
}
