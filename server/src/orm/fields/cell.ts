import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, isList } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { parseJson } from "../../values/json";
import { pythonRepr } from "../../values/repr";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";
import type { Connection } from "../connection";
import type { FieldType } from "../schema/field";
import { isA, storageKind } from "../schema/field-kinds";
import { valueType } from "../schema/relations";
import type { ByClass } from "./by-class";
import { parseDate, parseDateTime, parseTime } from "./parse-text";

export type CellReader = (cell: Datum) => Datum;

/** The digits of a float that Django trusts when it reads a decimal from SQLite. */
const FLOAT_DIGITS = 15;

/** From the driver's value to the one that Django hands to Python. `isColumn` is false for any other expression. */
export function cellReader(type: FieldType | undefined, connection: Connection, isColumn: boolean): CellReader {
  if (!type) return (cell) => cell;
  const target = valueType(type);
  const backend = connection.vendor === "sqlite" ? SQLITE_READERS[storageKind(target)] : undefined;
  const hooks = type.hooks?.fromCell ? type.hooks : target.hooks;
  return (cell) => {
    const value = cell === null || !backend ? cell : backend(cell, target, connection, isColumn);
    return hooks?.fromCell ? hooks.fromCell(value, connection) : builtInFromCell(target, value, connection);
  };
}

/** `super().from_db_value` in a user's field class. */
export function builtInFromCell(type: FieldType, cell: Datum, connection: Connection): Datum {
  if (typeof cell === "string" && isA(type, "JSONField")) return jsonOrText(cell);
  return isList(cell) && isA(type, "ArrayField") ? cell.map(cellReader(type.inner, connection, false)) : cell;
}

/** SQLite gives a string at a JSON key without its quotes. */
function jsonOrText(text: string): Datum {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof Raised) return text;
    throw error;
  }
}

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

const SQLITE_READERS: ByClass<(cell: Datum, type: FieldType, connection: Connection, isColumn: boolean) => Datum> = {
  BooleanField: (cell) => (cell === 1n || cell === 1 ? true : cell === 0n || cell === 0 ? false : cell),
  DateField: (cell, type) =>
    cell instanceof CivilDate || cell instanceof DateTime ? cell : (parseDate(text(cell, type)) ?? null),
  DateTimeField: readDateTime,
  TimeField: (cell, type) => (cell instanceof CivilTime ? cell : (parseTime(text(cell, type)) ?? null)),
  DecimalField: readDecimal,
  DurationField: (cell, type) => Duration.of({ microseconds: number(cell, type) }),
  UUIDField: (cell, type) => Uuid.fromText(text(cell, type, "AttributeError")),
};
