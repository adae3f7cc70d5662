import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { CivilTime } from "../../values/time";
import type { Connection } from "../connection";
import type { Adapter } from "../dialects/storage";
import type { FieldType } from "../schema/field";
import type { ByClass } from "./by-class";
import { refuse, toDecimal, toUuid } from "./coerce";

export function naiveDateTime(value: Datum, type: FieldType, { useTz, storageZone }: Connection): string {
  if (!(value instanceof DateTime)) return refuse("AttributeError", type, "a datetime", value);
  if (value.zone && !useTz) {
    throw new Raised("ValueError", "With USE_TZ = False, only PostgreSQL takes a datetime that has a time zone.");
  }
  return (value.zone ? value.astimezone(storageZone).withZone(undefined) : value).toString();
}

export function naiveTime(value: Datum, type: FieldType): string {
  if (!(value instanceof CivilTime)) return refuse("AttributeError", type, "a time", value);
  if (value.offset !== undefined) throw new Raised("ValueError", "Only PostgreSQL takes a time that has a time zone.");
  return value.toString();
}

export const COMMON_ADAPTERS: ByClass<Adapter> = {
  BinaryField: (value, type) => (value instanceof Uint8Array ? value : refuse("TypeError", type, "bytes", value)),
  DecimalField: toDecimal,
};

/** For a database that keeps these values as text or as numbers. */
export const TEXT_ADAPTERS: ByClass<Adapter> = {
  ...COMMON_ADAPTERS,
  DateField: pythonStr,
  DateTimeField: naiveDateTime,
  TimeField: naiveTime,
  DurationField: (value, type) =>
    value instanceof Duration ? value.microseconds : refuse("AttributeError", type, "a timedelta", value),
  GenericIPAddressField: (value) => (value === "" ? null : value),
  UUIDField: (value, type) => toUuid(value, type).hex,
};
