import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, Interval, isList, isMapping, JsonText } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { floatRepr } from "../../values/numbers";
import { pythonTypeName } from "../../values/repr";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";

const statedItemTypes = new WeakMap<readonly Datum[], string>();

/** Marks a list as one whose field states the width of its integers. Otherwise the values decide. */
export function integerArray(items: readonly Datum[], type: string): readonly Datum[] {
  statedItemTypes.set(items, type);
  return items;
}

/** A value as psycopg 3 writes it into a statement. A string has no type, so PostgreSQL infers one from its place. */
export function postgresLiteral(value: Datum): string {
  if (value === null) return "NULL";
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  const text = inputText(value);
  if ((typeof value === "number" && Number.isFinite(value)) || (value instanceof Decimal && value.isFinite))
    return text;
  if (text.includes("\0")) throw new Raised("DataError", "PostgreSQL can't take text that holds a NUL character.");
  const quoted = `'${text.replaceAll("'", "''")}'`;
  const type = typeName(value);
  return (text.includes("\\") ? `E${quoted.replaceAll("\\", "\\\\")}` : quoted) + (type ? `::${type}` : "");
}

/** The text that PostgreSQL's input function for the value's type reads. */
function inputText(value: NonNullable<Datum>): string {
  if (typeof value === "boolean") return value ? "t" : "f";
  if (typeof value === "number") return Number.isFinite(value) ? floatRepr(value) : String(value);
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString("hex")}`;
  if (value instanceof JsonText) return value.text;
  if (value instanceof Duration) return value.toString().replace(",", "");
  if (isList(value)) return `{${value.map((item) => (isList(item) ? inputText(item) : member(item))).join()}}`;
  if (isMapping(value)) return [...value].map(([key, item]) => `${doubleQuoted(key)}=>${hstoreValue(item)}`).join();
  if (value instanceof Interval) {
    if (value.bounds === "empty") return value.bounds;
    const ends = [value.lower, value.upper].map((end) => (end === null ? "" : member(end)));
    return `${value.bounds[0]}${ends.join()}${value.bounds[1]}`;
  }
  return value.toString();
}

function doubleQuoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function member(value: Datum): string {
  if (value === null) return "NULL";
  const text = inputText(value);
  return /^[\w.:+-]+$/.test(text) && text.toUpperCase() !== "NULL" ? text : doubleQuoted(text);
}

function hstoreValue(value: Datum): string {
  if (value === null) return "NULL";
  if (typeof value === "string") return doubleQuoted(value);
  throw new Raised("DataError", "A dict can be sent to PostgreSQL only as hstore, whose values are strings.");
}

function typeName(value: Datum): string | undefined {
  if (typeof value === "boolean") return "bool";
  if (typeof value === "number") return "float8";
  if (value instanceof Decimal) return "numeric";
  if (value instanceof Uint8Array) return "bytea";
  if (value instanceof CivilDate) return "date";
  if (value instanceof CivilTime) return value.offset === undefined ? "time" : "timetz";
  if (value instanceof DateTime) return value.zone ? "timestamptz" : "timestamp";
  if (value instanceof Duration) return "interval";
  if (value instanceof Uuid) return "uuid";
  if (value instanceof JsonText) return "jsonb";
  if (value instanceof Interval) return rangeTypeName(value.lower ?? value.upper);
  if (isMapping(value)) return "hstore";
  return isList(value) ? arrayTypeName(leaves(value), statedItemTypes.get(value)) : undefined;
}

function rangeTypeName(end: Datum): string | undefined {
  if (end instanceof Decimal) return "numrange";
  if (end instanceof CivilDate) return "daterange";
  return end instanceof DateTime ? "tstzrange" : undefined;
}

function leaves(value: Datum): Datum[] {
  if (isList(value)) return value.flatMap(leaves);
  return value === null ? [] : [value];
}

function arrayTypeName(items: readonly Datum[], stated: string | undefined): string | undefined {
  const kinds = [...new Set(items.map(pythonTypeName))];
  if (kinds.length > 1) throw new Raised("DataError", `An array can't mix ${kinds.join(" and ")}.`);
  if (kinds[0] === "int") {
    if (stated) return `${stated}[]`;
    const fits = (bytes: number): boolean => items.every((item) => item === BigInt.asIntN(bytes * 8, item as bigint));
    const bytes = [2, 4, 8].find(fits);
    return bytes ? `int${bytes}[]` : "numeric[]";
  }
  // The last item decides, which shows where naive and aware datetimes are mixed.
  const itemType = typeName(items.at(-1) ?? null);
  return itemType && `${itemType}[]`;
}
