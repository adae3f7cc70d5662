import { Raised } from "../../../values/errors";
import type { Connection } from "../../connection";
import type { Expr, Operator } from "../../expressions/nodes";
import type { FieldKind } from "../../schema/field-kinds";
import { shortened } from "../../schema/short-name";
import { parameter, raw, type Sql, sql } from "../../sql/fragment";
import { type Dialect, fieldName, offsetOrName, type Temporal, wildcards } from "../dialect";
import { json, jsonBefore21 } from "./json";
import { storage } from "./storage";

const LONGEST_NAME = 30;

/** Oracle takes no parameter as a zone. */
function inZone(subject: Sql, zone: string | null, { storageZone }: Connection): Sql {
  if (zone === null || zone === storageZone.name) return subject;
  if (!/^[\w/:+-]+$/.test(zone)) throw new Raised("ValueError", `Oracle can't take the time zone "${zone}".`);
  return sql`CAST((FROM_TZ(${subject}, '${storageZone.name}') AT TIME ZONE '${offsetOrName(zone)}') AS TIMESTAMP)`;
}

const PRINTED_PARTS = new Map([
  ["week_day", "D"],
  ["iso_week_day", "D"],
  ["week", "IW"],
  ["quarter", "Q"],
  ["iso_year", "IYYY"],
]);

function extract(kind: Temporal, unit: string, local: Sql): Sql {
  const format = PRINTED_PARTS.get(unit);
  if (format) return sql`TO_CHAR(${local}${unit === "iso_week_day" ? " - 1" : ""}, ${parameter(format)})`;
  const part = sql`EXTRACT(${fieldName(unit)} FROM ${local})`;
  return unit === "second" && kind !== "date" ? sql`FLOOR(${part})` : part;
}

const CALENDAR_UNITS = new Map([
  ["year", "YEAR"],
  ["quarter", "Q"],
  ["month", "MONTH"],
  ["week", "IW"],
]);
const CLOCK_UNITS = new Map([
  ["hour", "HH24"],
  ["minute", "MI"],
]);

function truncate(kind: Temporal, unit: string, local: Sql): Sql {
  const format =
    (kind === "time" ? undefined : CALENDAR_UNITS.get(unit)) ?? (kind === "date" ? undefined : CLOCK_UNITS.get(unit));
  if (format !== undefined || (kind === "time" && unit !== "second"))
    return sql`TRUNC(${local}, ${parameter(format ?? null)})`;
  // Oracle's DATE keeps the time of day, to the second.
  return kind === "date" || unit === "day" ? sql`TRUNC(${local})` : sql`CAST(${local} AS DATE)`;
}

/** A time of day is kept as a timestamp on the first day of 1900. */
function timeOfDay(local: Sql): Sql {
  const text = sql`CONCAT('1900-01-01 ', TO_CHAR(${local}, 'HH24:MI:SS.FF'))`;
  return sql`CASE WHEN ${local} IS NOT NULL THEN TO_TIMESTAMP(${text}, 'YYYY-MM-DD HH24:MI:SS.FF') ELSE NULL END`;
}

const FUNCTIONS: Partial<Record<Operator, string>> = { "%": "MOD", "&": "BITAND", "**": "POWER" };

function arithmetic(left: Sql, operator: Operator, right: Sql): Sql {
  const name = FUNCTIONS[operator];
  if (name) return sql`${name}(${left},${right})`;
  if (operator === "^") throw new Raised("NotSupportedError", "Oracle has no bitwise XOR.");
  // Django repeats the left side, but not its parameters.
  if (operator === "|") return sql`BITAND(-${left}-1,${right})+${raw(left.text)}`;
  if (operator === "<<") return sql`(${left} * POWER(2, ${right}))`;
  return operator === ">>" ? sql`FLOOR(${left} / POWER(2, ${right}))` : sql`${left} ${operator} ${right}`;
}

function standsAlone(node: Expr): boolean {
  if (node.kind === "wrapper") return node.output?.kind === "BooleanField" && standsAlone(node.inner);
  if (node.kind === "not") return standsAlone(node.inner);
  if (node.kind === "raw") return node.output?.kind === "BooleanField";
  return node.kind === "lookup" || node.kind === "where" || (node.kind === "subquery" && node.form === "exists");
}

/** A large object can't be compared, but its start can. */
const comparedSubject = (subject: Sql, kind: FieldKind): Sql =>
  kind === "TextField" || kind === "BinaryField" ? sql`DBMS_LOB.SUBSTR(${subject})` : subject;

const foldsCase = (lookup: string): boolean => lookup.startsWith("i") && lookup !== "iregex";
const ESCAPE = "ESCAPE TRANSLATE('\\' USING NCHAR_CS)";

const newest: Dialect = {
  title: "Oracle",
  backend: "oracle",
  storage,
  json,
  longestName: LONGEST_NAME,
  batchLimits: () => ({ parameters: 2 ** 16 - 1 }),
  mostListItems: 1000,
  distinctOn: false,
  rowLocks: true,
  sortsNullsHigh: true,
  lacksLockOptions: ["no_key"],
  locksColumns: true,
  groupsByKey: false,
  bracketsSetParts: true,
  comparesTuples: () => false,
  nativeUuid: false,
  nativeJson: false,
  temporalsAreText: false,
  castsDecimals: false,
  castsJoins: false,
  iexactIsLike: false,
  lacksAggregateFilter: true,
  lacksGroupPositions: true,
  hasStandardPaging: true,
  hasStrictSubqueries: true,
  conditionsAreNoValues: true,
  difference: "MINUS",
  blankIsNull: true,

  ownTokens: [["string", /q'\uffff[^\uffff]*\uffff'/]],
  quote(name) {
    const quoted = name.startsWith('"') || name.endsWith('"') ? name : `"${shortened(name, LONGEST_NAME)}"`;
    return quoted.replaceAll("%", "%%").toUpperCase();
  },
  standsAlone,
  comparedSubject,
  textSubject: (lookup, subject, kind) => (foldsCase(lookup) ? sql`UPPER(${subject})` : comparedSubject(subject, kind)),

  textOperator(lookup, operand) {
    if (lookup.endsWith("regex")) throw new Raised("KeyError", "A regular expression is not an operator here.");
    if (lookup === "iexact") return sql`= UPPER(${operand})`;
    const pattern = sql`TRANSLATE(${operand} USING NCHAR_CS)`;
    return sql`LIKE ${foldsCase(lookup) ? sql`UPPER(${pattern})` : pattern} ${ESCAPE}`;
  },

  patternOperator(lookup, operand) {
    const { before, after } = wildcards(lookup);
    const escaped = sql`REPLACE(REPLACE(REPLACE(${operand}, '\\', '\\\\'), '%%', '\\%%'), '_', '\\_')`;
    const text = foldsCase(lookup) ? sql`UPPER(${escaped})` : escaped;
    return sql`LIKE TRANSLATE( ${before ? "'%%' || " : ""}${text}${after ? " || '%%'" : ""} USING NCHAR_CS) ${ESCAPE}`;
  },

  regex: (ignoresCase, subject, pattern) => sql`REGEXP_LIKE(${subject}, ${pattern}, ${ignoresCase ? "'i'" : "'c'"})`,
  arithmetic,
  subtractTemporals: (kind, left, right) =>
    kind === "date" ? sql`NUMTODSINTERVAL(TO_NUMBER(${left} - ${right}), 'DAY')` : sql`(${left} - ${right})`,
  extract: (kind, unit, subject, zone, connection) => extract(kind, unit, inZone(subject, zone, connection)),
  truncate: (kind, unit, subject, zone, connection) => truncate(kind, unit, inZone(subject, zone, connection)),
  partOf(kind, subject, zone, connection) {
    const local = inZone(subject, zone, connection);
    return kind === "date" ? sql`TRUNC(${local})` : timeOfDay(local);
  },
};

const before23: Dialect = { ...newest, lacksBooleans: true, lacksIntervalSums: true };
const before21: Dialect = { ...before23, json: jsonBefore21, lacksFrameExclusion: true };

export const oracle: Dialect = {
  ...newest,
  older: { before: 23, dialect: { ...before23, older: { before: 21, dialect: before21 } } },
};
