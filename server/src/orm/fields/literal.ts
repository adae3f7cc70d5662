import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import { floatRepr } from "../../values/numbers";
import { pythonTypeName } from "../../values/repr";
import type { Vendor } from "../connection";
import { postgresLiteral } from "./postgres-literal";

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

function sqliteLiteral(value: SqliteValue): string {
  if (value === null) return "NULL";
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return floatRepr(value).replace("inf", "9e999");
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString("hex")}'`;
  const quoted = `'${value.replaceAll("'", "''")}'`;
  return value.includes("\0") ? `(${quoted.replaceAll("\0", "' || char(0) || '")})` : quoted;
}

/** A parameter as SQL text. Raises what the driver would for a value that it can't send. */
export function sqlLiteral(value: Datum, vendor: Vendor): string {
  return vendor === "sqlite" ? sqliteLiteral(sqliteValue(value)) : postgresLiteral(value);
}

/** Replaces each `%s` with what `write` makes of its parameter, and each `%%` with a percent sign. */
export function fillPlaceholders<T>(sql: string, params: readonly T[], write: (param: T) => string): string {
  let used = 0;
  const filled = sql.replace(/%[%s]/g, (mark, offset: number) => {
    if (mark === "%%") return "%";
    const param = params[used++];
    const text = param === undefined ? "" : write(param);
    // Without a space, `-%s` could start a comment and `LIKE%s` could swallow the E of an escaped string.
    return /^[-\w]/.test(text) && /[-\w+*/<>=~!@#%^&|?]/.test(sql[offset - 1] ?? "") ? ` ${text}` : text;
  });
  if (used === params.length) return filled;
  throw new Raised("ProgrammingError", `The SQL has ${used} placeholder(s) but is given ${params.length} value(s).`);
}

/** SQL that runs as it stands. */
export function inlineParameters(sql: string, params: readonly Datum[], vendor: Vendor): string {
  return fillPlaceholders(sql, params, (param) => sqlLiteral(param, vendor));
}
