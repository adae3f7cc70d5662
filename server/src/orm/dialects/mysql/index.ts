import { Raised } from "../../../values/errors";
import type { Connection } from "../../connection";
import type { Expr, Operator } from "../../expressions/nodes";
import { parameter, raw, type Sql, sql } from "../../sql/fragment";
import { type Dialect, fieldName, offsetOrName, type Temporal, wildcards } from "../dialect";
import { json, mariadbJson, unquoted } from "./json";
import { mariadbStorage, storage } from "./storage";

function inZone(subject: Sql, zone: string | null, { storageZone }: Connection): Sql {
  if (zone === null || zone === storageZone.name) return subject;
  return sql`CONVERT_TZ(${subject}, ${parameter(storageZone.name)}, ${parameter(offsetOrName(zone))})`;
}

function extract(unit: string, local: Sql): Sql {
  if (unit === "week_day") return sql`DAYOFWEEK(${local})`;
  if (unit === "iso_week_day") return sql`WEEKDAY(${local}) + 1`;
  if (unit === "week") return sql`WEEK(${local}, 3)`;
  if (unit === "iso_year") return sql`TRUNCATE(YEARWEEK(${local}, 3), -2) / 100`;
  return sql`EXTRACT(${fieldName(unit)} FROM ${local})`;
}

/** A value is cut by printing it with its smaller parts fixed, and reading it back. */
const FORMATS: Readonly<Record<Temporal, ReadonlyMap<string, string>>> = {
  date: new Map([
    ["year", "%Y-01-01"],
    ["month", "%Y-%m-01"],
  ]),
  time: new Map([
    ["hour", "%H:00:00"],
    ["minute", "%H:%i:00"],
    ["second", "%H:%i:%s"],
  ]),
  datetime: new Map([
    ["year", "%Y-01-01 00:00:00"],
    ["quarter", "%Y-%m-01 00:00:00"],
    ["month", "%Y-%m-01 00:00:00"],
    ["week", "%Y-%m-%d 00:00:00"],
    ["day", "%Y-%m-%d 00:00:00"],
    ["hour", "%Y-%m-%d %H:00:00"],
    ["minute", "%Y-%m-%d %H:%i:00"],
    ["second", "%Y-%m-%d %H:%i:%s"],
  ]),
};

function firstDay(unit: string, local: Sql): Sql | undefined {
  if (unit === "week") return sql`DATE_SUB(${local}, INTERVAL WEEKDAY(${local}) DAY)`;
  if (unit !== "quarter") return undefined;
  return sql`MAKEDATE(YEAR(${local}), 1) + INTERVAL QUARTER(${local}) QUARTER - INTERVAL 1 QUARTER`;
}

function truncate(kind: Temporal, unit: string, local: Sql): Sql {
  const [day, format] = [kind === "time" ? undefined : firstDay(unit, local), FORMATS[kind].get(unit)];
  if (format) return sql`CAST(DATE_FORMAT(${day ?? local}, ${parameter(format)}) AS ${kind.toUpperCase()})`;
  return day ?? (kind === "datetime" ? local : sql`${kind.toUpperCase()}(${local})`);
}

function arithmetic(left: Sql, operator: Operator, right: Sql): Sql {
  if (operator === "**") return sql`POW(${left},${right})`;
  if (operator === ">>") return sql`FLOOR(${left} / POW(2, ${right}))`;
  // The bitwise operators give unsigned numbers.
  if (["&", "|", "^", "<<"].includes(operator)) return sql`CONVERT(${left}${operator}${right}, SIGNED)`;
  return sql`${left} ${operator === "%" ? "%%" : operator} ${right}`;
}

/** A bare boolean column would keep an index from being used. */
function standsAlone(node: Expr): boolean {
  if (node.kind === "wrapper" || node.kind === "not") return standsAlone(node.inner);
  return node.kind === "lookup" || (node.kind === "subquery" && node.form === "exists");
}

const like = (lookup: string): string => (lookup.startsWith("i") ? "LIKE" : "LIKE BINARY");
const microseconds = (time: Sql): Sql => sql`(TIME_TO_SEC(${time}) * 1000000 + MICROSECOND(${time}))`;
const elapsed = (left: Sql, right: Sql): Sql => sql`TIMESTAMPDIFF(MICROSECOND, ${right}, ${left})`;

export const mysql: Dialect = {
  title: "MySQL",
  backend: "mysql",
  storage,
  json,
  longestName: 64,
  noLimit: "LIMIT 18446744073709551615",
  distinctOn: false,
  rowLocks: true,
  hasCaselessIndexes: true,
  lacksLockOptions: ["no_key"],
  groupsByKey: true,
  bracketsSetParts: true,
  comparesTuples: () => true,
  nativeUuid: false,
  nativeJson: false,
  temporalsAreText: false,
  castsDecimals: false,
  castsJoins: false,
  iexactIsLike: true,
  hasXor: true,
  lacksAggregateFilter: true,
  lacksDeferredChecks: true,
  lacksNullsOrdering: true,
  lacksFrameExclusion: true,
  sortsGroups: true,
  bytesPrefix: "_binary ",
  castsNullTests: true,
  refusals: { slicedLists: true },

  ownTokens: [
    ["comment", /#.*/],
    ["string", /[A-Za-z]?'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"/],
    ["plain", /`[^`]*`/],
  ],
  quote: (name) => (name.startsWith("`") && name.endsWith("`") ? name : `\`${name}\``),
  standsAlone,
  textSubject: (_lookup, subject, kind) => (kind === "JSONField" ? unquoted(subject) : subject),

  textOperator(lookup, operand) {
    if (lookup.endsWith("regex")) throw new Raised("KeyError", "A regular expression is not an operator here.");
    return sql`${like(lookup)} ${operand}`;
  },

  patternOperator(lookup, operand) {
    const { before, after } = wildcards(lookup);
    const escaped = sql`REPLACE(REPLACE(REPLACE(${operand}, '\\\\', '\\\\\\\\'), '%%', '\\%%'), '_', '\\_')`;
    return sql`${like(lookup)} CONCAT(${before ? "'%%', " : ""}${escaped}${after ? ", '%%'" : ""})`;
  },

  regex: (ignoresCase, subject, pattern) =>
    sql`REGEXP_LIKE(${subject}, ${pattern}, ${raw(ignoresCase ? "'i'" : "'c'")})`,
  arithmetic,
  interval: (duration) => sql`INTERVAL ${duration} MICROSECOND`,
  subtractTemporals: (kind, left, right) =>
    kind === "time" ? sql`(${microseconds(left)} - ${microseconds(right)})` : elapsed(left, right),
  extract: (_kind, unit, subject, zone, connection) => extract(unit, inZone(subject, zone, connection)),
  truncate: (kind, unit, subject, zone, connection) => truncate(kind, unit, inZone(subject, zone, connection)),
  partOf: (kind, subject, zone, connection) => sql`${kind.toUpperCase()}(${inZone(subject, zone, connection)})`,
};

export const mariadb: Dialect = {
  ...mysql,
  title: "MariaDB",
  storage: mariadbStorage,
  json: mariadbJson,
  connectionFlags: ["mysql_is_mariadb"],
  refusals: { slicedLists: true, offsetDefaults: true },
  lacksLockOptions: ["no_key", "of"],
  nativeUuid: true,
  comparedSubject: (subject, kind) => (kind === "JSONField" ? unquoted(subject) : subject),
  regex: (ignoresCase, subject, pattern) => sql`${subject} REGEXP ${ignoresCase ? "" : "BINARY "}${pattern}`,
  subtractTemporals: (kind, left, right) =>
    kind === "time"
      ? sql`CAST((TIME_TO_SEC(${left}) - TIME_TO_SEC(${right})) * 1000000 AS SIGNED)`
      : elapsed(left, right),
};
