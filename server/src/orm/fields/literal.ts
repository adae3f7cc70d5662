import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { floatRepr } from "../../values/numbers";
import { pythonStr, pythonTypeName } from "../../values/repr";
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
  return value.includes("\0") ? `(${quoted(value).replaceAll("\0", "' || char(0) || '")})` : quoted(value);
}

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

function mysqlLiteral(value: Datum): string {
  if (typeof value === "bigint" || value instanceof Decimal) return value.toString();
  if (value === null || typeof value === "boolean" || typeof value === "number" || value instanceof Uint8Array) {
    return sqliteLiteral(sqliteValue(value));
  }
  return quoted(pythonStr(value).replaceAll("\\", "\\\\").replaceAll("\0", "\\0"));
}

function oracleLiteral(value: Datum): string {
  if (value instanceof DateTime) return `TIMESTAMP ${quoted(value.toString())}`;
  if (value instanceof CivilDate) return `DATE ${quoted(value.toString())}`;
  if (value instanceof Duration) return `NUMTODSINTERVAL(${Number(value.microseconds) / 1e6}, 'SECOND')`;
  if (value instanceof Uint8Array) return `HEXTORAW('${Buffer.from(value).toString("hex")}')`;
  return typeof value === "string" ? quoted(value) : mysqlLiteral(value);
}

/** A parameter as SQL text. Raises what the driver would for a value that it can't send. */
export function sqlLiteral(value: Datum, vendor: Vendor): string {
  if (vendor === "postgresql") return postgresLiteral(value);
  if (vendor === "sqlite") return sqliteLiteral(sqliteValue(value));
  return vendor === "oracle" ? oracleLiteral(value) : mysqlLiteral(value);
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
