import { DateTime } from "./datetime";
import { type Datum, Interval, isList, isMapping } from "./datum";
import { Decimal } from "./decimal";
import { pythonRepr } from "./repr";
import { CivilTime } from "./time";

/** Two keys are equal where Python's `==` holds, so `1`, `1.0`, `True` and `Decimal("1.00")` share one. */
export function datumKey(value: Datum): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return String(value);
  if (typeof value === "boolean") return value ? "1" : "0";
  if (typeof value === "number") return datumKey(Decimal.of(value));
  if (value instanceof Decimal) return value.isZero ? "0" : value.normalize().toFixed();
  if (value instanceof DateTime) return `${value.zone ? "instant" : "wall"} ${value.instant}`;
  if (value instanceof CivilTime) {
    const { offset, microsecondOfDay } = value;
    return offset === undefined ? `time ${microsecondOfDay}` : `utc time ${microsecondOfDay - offset * 1e6}`;
  }
  if (isList(value)) return `[${value.map(datumKey).join()}]`;
  if (isMapping(value)) return `{${[...value].map(datumKey).sort().join()}}`;
  if (value instanceof Interval) return `range ${datumKey([value.lower, value.upper, value.bounds])}`;
  return pythonRepr(value);
}
