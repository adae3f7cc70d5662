import { Raised } from "../../../values/errors";
import type { Connection } from "../../connection";
import { joined, parameter, quote, type Sql, sql } from "../../sql/fragment";
import { type Dialect, wildcards } from "../dialect";
import { json } from "./json";
import { storage } from "./storage";

/** The zone to convert to and the one that is stored: the last two arguments of Django's date functions. */
function zones(zone: string | null, connection: Connection): Sql {
  return joined([parameter(zone), parameter(zone === null ? null : connection.storageZone.name)]);
}

export const sqlite: Dialect = {
  title: "SQLite",
  backend: "sqlite",
  storage,
  json,
  ddl: {
    autoKey: "AUTOINCREMENT",
    hasVirtualColumns: true,
    jsonCheck: (column) => `(JSON_VALID(${column}) OR ${column} IS NULL)`,
  },
  // 32,766 is SQLite's own limit, unless it was built with another. 500 is its limit on the terms of a compound SELECT.
  batchLimits: (release) =>
    release.fillsSqliteBatches ? { parameters: 32_766 } : { parameters: 999, singleValues: 500 },
  explain: { prefix: "EXPLAIN QUERY PLAN", options: [], formats: [] },
  noLimit: "LIMIT -1",
  distinctOn: false,
  rowLocks: false,
  groupsByKey: false,
  bracketsSetParts: false,
  comparesTuples: (release) => release.comparesTuplesOnSqlite === true,
  nativeUuid: false,
  nativeJson: false,
  temporalsAreText: true,
  castsDecimals: true,
  castsJoins: false,
  iexactIsLike: true,
  booleansAreNumbers: true,
  ordersAggregatesFrom: 3.44,
  distinctTakesOneArgument: true,
  unwrapsJsonNumbers: true,
  lacksDefaultKeyword: true,
  hasInsertOrIgnore: true,
  truncatesDivision: true,
  clockIsUtcText: true,
  refusals: { bareWindowFunction: "OperationalError" },

  ownTokens: [["plain", /`[^`]*`|\[[^\][]*\]/]],
  quote,
  textSubject: (_lookup, subject) => subject,

  textOperator(lookup, operand) {
    if (lookup === "regex") return sql`REGEXP ${operand}`;
    return lookup === "iregex" ? sql`REGEXP '(?i)' || ${operand}` : sql`LIKE ${operand} ESCAPE '\\'`;
  },

  patternOperator(lookup, operand) {
    const { before, after } = wildcards(lookup);
    const escaped = sql`REPLACE(REPLACE(REPLACE(${operand}, '\\', '\\\\'), '%%', '\\%%'), '_', '\\_')`;
    const text = lookup.startsWith("i") ? sql`UPPER(${escaped})` : escaped;
    return sql`LIKE ${before ? "'%%' || " : ""}${text}${after ? " || '%%'" : ""} ESCAPE '\\'`;
  },

  arithmetic(left, operator, right) {
    if (operator === "**") return sql`POWER(${left},${right})`;
    if (operator === "^") return sql`BITXOR(${left},${right})`;
    return sql`${left} ${operator === "%" ? "%%" : operator} ${right}`;
  },

  durationArithmetic(left, operator, right) {
    if (!["+", "-", "*", "/"].includes(operator)) {
      throw new Raised("DatabaseError", `SQLite can't apply \`${operator}\` to a duration.`);
    }
    return sql`django_format_dtdelta('${operator}', ${left}, ${right})`;
  },

  subtractTemporals: (kind, left, right) =>
    sql`django_${kind === "time" ? "time" : "timestamp"}_diff(${left}, ${right})`,

  extract(kind, unit, subject, zone, connection) {
    const rest = kind === "datetime" ? [zones(zone, connection)] : [];
    return sql`django_${kind}_extract(${joined([parameter(unit.toLowerCase()), subject, ...rest])})`;
  },

  truncate: (kind, unit, subject, zone, connection) =>
    sql`django_${kind}_trunc(${parameter(unit.toLowerCase())}, ${subject}, ${zones(zone, connection)})`,

  partOf: (kind, subject, zone, connection) =>
    sql`django_datetime_cast_${kind}(${subject}, ${zones(zone, connection)})`,
};
