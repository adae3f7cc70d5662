import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, Interval, isList, isMapping, JsonText, type Scalar } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { datumKey } from "../../values/equality";
import { Raised } from "../../values/errors";
import { parseInteger, parseReal } from "../../values/numbers";
import { pythonRepr, pythonStr } from "../../values/repr";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";
import type { TimeSettings } from "../connection";
import { type FieldType, isField } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { valueType } from "../schema/relations";
import { type ByClass, inherited, subject } from "./by-class";
import { shortIpv6 } from "./ip-address";
import { parseDate, parseDateTime, parseTime } from "./parse-text";

/** The effect of `get_prep_value`: a value of the field's own Python type. */
export function coerce(type: FieldType, value: Datum, settings: TimeSettings): Datum {
  return type.hooks?.coerce ? type.hooks.coerce(value) : builtInCoerce(type, value, settings);
}

/** `super().get_prep_value` in a user's field class. */
export function builtInCoerce(type: FieldType, value: Datum, settings: TimeSettings): Datum {
  const target = valueType(type);
  if (target !== type) return coerce(target, value, settings);
  const coercion = inherited(COERCIONS, type);
  return value === null || !coercion ? value : coercion(value, type, settings);
}

export function refuse(exception: string, type: FieldType, wanted: string, value: Datum): never {
  const shown = pythonRepr(value).replace(/^(.{80}).+/su, "$1…");
  throw new Raised(exception, `${subject(type)} takes ${wanted}, not ${shown}.`);
}

function numberFromText<T>(value: Datum, type: FieldType, wanted: string, parse: (text: string) => T | undefined): T {
  const text = value instanceof Uint8Array ? new TextDecoder().decode(value) : value;
  if (typeof text !== "string") return refuse("TypeError", type, wanted, value);
  return parse(text) ?? refuse("ValueError", type, wanted, value);
}

function toInteger(value: Datum, type: FieldType): bigint {
  if (typeof value === "bigint" || typeof value === "boolean") return BigInt(value);
  if (typeof value === "number") return Decimal.of(value).toBigInt();
  if (value instanceof Decimal) return value.toBigInt();
  return value instanceof Uuid ? value.int : numberFromText(value, type, "a whole number", parseInteger);
}

function toFloat(value: Datum, type: FieldType): number {
  if (typeof value === "bigint" || typeof value === "boolean" || typeof value === "number") return Number(value);
  return value instanceof Decimal ? value.toNumber() : numberFromText(value, type, "a number", parseReal);
}

export function toDecimal(value: Datum, type: FieldType): Decimal {
  let decimal = value;
  if (typeof value === "number") decimal = Decimal.of(value).toPrecision(type.maxDigits ?? 28);
  else if (typeof value === "bigint" || typeof value === "boolean") decimal = Decimal.of(BigInt(value));
  else if (typeof value === "string") decimal = Decimal.parse(value) ?? null;
  if (decimal instanceof Decimal && decimal.isFinite) return decimal;
  return refuse("ValidationError", type, "a finite decimal number", value);
}

function toBoolean(value: Datum, type: FieldType): boolean | null {
  const key = datumKey(value);
  if (["1", '"1"', '"t"', '"True"'].includes(key)) return true;
  if (["0", '"0"', '"f"', '"False"'].includes(key)) return false;
  if (isField(type) && type.null && ['""', "[]", "{}"].includes(key)) return null;
  return refuse("ValidationError", type, "True or False", value);
}

export function toUuid(value: Datum, type: FieldType): Uuid {
  if (value instanceof Uuid) return value;
  if (typeof value === "boolean" || (typeof value === "bigint" && BigInt.asUintN(128, value) === value)) {
    return Uuid.fromInt(BigInt(value));
  }
  const exception = value instanceof Uint8Array || value instanceof CivilDate ? "TypeError" : "ValidationError";
  return (typeof value === "string" ? Uuid.parse(value) : undefined) ?? refuse(exception, type, "a UUID", value);
}

function temporalFromText<T>(value: Datum, type: FieldType, wanted: string, parse: (text: string) => T | undefined): T {
  if (typeof value !== "string") return refuse("TypeError", type, wanted, value);
  let parsed: T | undefined;
  try {
    parsed = parse(value);
  } catch (error) {
    if (!(error instanceof Raised)) throw error;
    throw new Raised("ValidationError", `${subject(type)} can't take ${pythonRepr(value)}. ${error.message}`);
  }
  return parsed ?? refuse("ValidationError", type, wanted, value);
}

function toDate(value: Datum, type: FieldType, { useTz, defaultZone }: TimeSettings): CivilDate {
  if (value instanceof DateTime) return (useTz && value.zone ? value.astimezone(defaultZone) : value).date;
  return value instanceof CivilDate ? value : temporalFromText(value, type, "a date such as 2024-01-31", parseDate);
}

function toDateTime(value: Datum, type: FieldType, { useTz, defaultZone }: TimeSettings): DateTime {
  const parse = (text: string): DateTime | CivilDate | undefined => parseDateTime(text) ?? parseDate(text);
  const given =
    value instanceof DateTime || value instanceof CivilDate
      ? value
      : temporalFromText(value, type, "a datetime such as 2024-01-31 14:30", parse);
  const moment = given instanceof CivilDate ? new DateTime(given) : given;
  return useTz && !moment.zone ? moment.withZone(defaultZone) : moment;
}

function toTime(value: Datum, type: FieldType): CivilTime {
  if (value instanceof DateTime) return value.time;
  return value instanceof CivilTime ? value : temporalFromText(value, type, "a time such as 14:30", parseTime);
}

function toHstore(value: Datum): Datum {
  if (isList(value)) return value.map(pythonStr);
  return isMapping(value)
    ? new Map([...value].map(([key, item]) => [key, item === null ? null : pythonStr(item)]))
    : value;
}

export function isScalar(value: Datum): value is Scalar {
  return !(isList(value) || isMapping(value) || value instanceof Interval || value instanceof JsonText);
}

function toRange(value: Datum, type: FieldType): Datum {
  if (!isList(value)) return value;
  const [lower, upper] = value;
  if (lower === undefined || upper === undefined) return refuse("IndexError", type, "two ends", value);
  if (!isScalar(lower) || !isScalar(upper)) return refuse("ProgrammingError", type, "two single values", value);
  const bounds = isA(type, "DecimalRangeField", "DateTimeRangeField") ? type.bounds : undefined;
  return Interval.of(lower, upper, bounds);
}

const COERCIONS: ByClass<(value: Datum, type: FieldType, settings: TimeSettings) => Datum> = {
  BooleanField: toBoolean,
  CharField: pythonStr,
  TextField: pythonStr,
  FileField: pythonStr,
  FilePathField: pythonStr,
  IPAddressField: pythonStr,
  GenericIPAddressField: (value) => shortIpv6(pythonStr(value)) ?? pythonStr(value),
  DateField: toDate,
  DateTimeField: toDateTime,
  TimeField: toTime,
  DecimalField: toDecimal,
  FloatField: toFloat,
  IntegerField: toInteger,
  UUIDField: toUuid,
  HStoreField: toHstore,
  RangeField: toRange,
};
