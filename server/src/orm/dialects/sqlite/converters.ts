import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import type { Datum } from "../../../values/datum";
import { Decimal } from "../../../values/decimal";
import { Duration } from "../../../values/duration";
import { Raised } from "../../../values/errors";
import { pythonRepr } from "../../../values/repr";
import { CivilTime } from "../../../values/time";
import { Uuid } from "../../../values/uuid";
import type { Connection } from "../../connection";
import type { ByClass } from "../../fields/by-class";
import { parseDate, parseDateTime, parseTime } from "../../fields/parse-text";
import type { FieldType } from "../../schema/field";
import type { Converter } from "../storage";

/** The digits of a float that Django trusts when it reads a decimal from SQLite. */
const FLOAT_DIGITS = 15;

function unreadable(exception: string, cell: Datum, type: FieldType): never {
  throw new Raised(exception, `The database returned ${pythonRepr(cell)}, which Django can't read as a ${type.kind}.`);
}

function text(cell: Datum, type: FieldType, exception = "TypeError"): string {
  return typeof cell === "string" ? cell : unreadable(exception, cell, type);
}

function number(cell: Datum, type: FieldType): bigint | number {
  return typeof cell === "bigint" || typeof cell === "number" ? cell : unreadable("TypeError", cell, type);
}

function readDateTime(cell: Datum, type: FieldType, { useTz, storageZone }: Connection): Datum {
  const value = cell instanceof DateTime ? cell : parseDateTime(text(cell, type));
  if (!useTz) return value ?? null;
  if (!value) return unreadable("AttributeError", cell, type);
  return value.zone ? value : value.withZone(storageZone);
}

function readDecimal(cell: Datum, type: FieldType, { release }: Connection, isColumn: boolean): Decimal {
  const text = release.readsExactDecimals && (typeof cell === "bigint" || typeof cell === "string") ? String(cell) : "";
  const value = Decimal.parse(text) ?? Decimal.of(number(cell, type)).toPrecision(FLOAT_DIGITS);
  if (!isColumn || type.decimalPlaces === undefined) return value;
  return value.quantize(-type.decimalPlaces, "ROUND_HALF_EVEN", type.maxDigits);
}

export const converters: ByClass<Converter> = {
  BooleanField: (cell) => (cell === 1n || cell === 1 ? true : cell === 0n || cell === 0 ? false : cell),
  DateField: (cell, type) =>
    cell instanceof CivilDate || cell instanceof DateTime ? cell : (parseDate(text(cell, type)) ?? null),
  DateTimeField: readDateTime,
  TimeField: (cell, type) => (cell instanceof CivilTime ? cell : (parseTime(text(cell, type)) ?? null)),
  DecimalField: readDecimal,
  DurationField: (cell, type) => Duration.of({ microseconds: number(cell, type) }),
  UUIDField: (cell, type) => Uuid.fromText(text(cell, type, "AttributeError")),
};
