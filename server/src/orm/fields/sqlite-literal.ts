import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import { floatRepr } from "../../values/numbers";
import { pythonTypeName } from "../../values/repr";

/** SQLite's five storage classes. */
export type SqliteValue = null | bigint | number | string | Uint8Array;

/** What Python's sqlite3, with Django's adapters, binds for a parameter. */
export function sqliteValue(value: Datum): SqliteValue {
  if (typeof value === "boolean") return BigInt(value);
  if (typeof value === "number") return Number.isNaN(value) ? null : value;
  if (typeof value === "bigint") {
    if (BigInt.asIntN(64, value) === value) return value;
    throw new Raised("OverflowError", `${value} doesn't fit SQLite's 64-bit integers.`);
  }
  if (value === null || typeof value === "string" || value instanceof Uint8Array) return value;
  if (value instanceof Decimal || value instanceof CivilDate || value instanceof DateTime) return value.toString();
  throw new Raised("ProgrammingError", `SQLite can't take a ${pythonTypeName(value)} as a parameter.`);
}

export function sqliteLiteral(given: Datum): string {
  const value = sqliteValue(given);
  if (value === null) return "NULL";
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return floatRepr(value).replace("inf", "9e999");
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString("hex")}'`;
  return value.includes("\0") ? `(${quoted(value).replaceAll("\0", "' || char(0) || '")})` : quoted(value);
}

export const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
