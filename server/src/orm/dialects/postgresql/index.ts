import type { Operator } from "../../expressions/nodes";
import { parameter, quote, type Sql, sql } from "../../sql/fragment";
import { type Dialect, fieldName, type TextLookup, wildcards } from "../dialect";
import { storage } from "./storage";

const OPERATORS: Partial<Record<Operator, string>> = { "%": "%%", "**": "^", "^": "#" };
const FIELD_NAMES = new Map([
  ["week_day", "DOW"],
  ["iso_week_day", "ISODOW"],
  ["iso_year", "ISOYEAR"],
]);

/** PostgreSQL reads the offset in a zone's name the POSIX way, with east as minus. */
function inZone(subject: Sql, zone: string | null): Sql {
  if (zone === null) return subject;
  const name = zone.replace(/([+-])(\d\d(?::\d\d(?::\d\d)?)?)$/, (_, sign: string, offset: string) => {
    return `${sign === "+" ? "-" : "+"}${offset}${offset.includes(":") ? "" : ":00"}`;
  });
  return sql`${subject} AT TIME ZONE ${parameter(name)}`;
}

const foldsCase = (lookup: TextLookup): boolean => lookup.startsWith("i") && lookup !== "iregex";
const upperIf = (fold: boolean, text: Sql): Sql => (fold ? sql`UPPER(${text})` : text);

export const postgresql: Dialect = {
  title: "PostgreSQL",
  backend: "postgresql",
  storage,
  longestName: 63,
  explain: {
    prefix: "EXPLAIN",
    options: "ANALYZE BUFFERS COSTS GENERIC_PLAN MEMORY SERIALIZE SETTINGS SUMMARY TIMING VERBOSE WAL".split(" "),
    formats: ["JSON", "TEXT", "XML", "YAML"],
  },
  distinctOn: true,
  rowLocks: true,
  groupsByKey: true,
  bracketsSetParts: true,
  comparesTuples: () => true,
  nativeUuid: true,
  nativeJson: true,
  temporalsAreText: false,
  castsDecimals: false,
  castsJoins: true,
  wrapsParameters: true,
  iexactIsLike: false,
  lacksRangeOffsets: true,
  castsCaseOf: ["GenericIPAddressField", "IPAddressField", "TimeField", "UUIDField"],
  insertsFromArrays: true,
  castsBulkUpdates: true,
  hasCollectionOperators: true,
  truncatesDivision: true,
  errorsAbortTransactions: true,
  usesPsycopg: true,
  refusals: { bareWindowFunction: "ProgrammingError", locksOnDerivedRows: true, unsuitedAggregates: true },

  ownTokens: [["string", /[eE]'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'/]],
  quote,

  textSubject(lookup, subject, kind) {
    const address = kind === "IPAddressField" || kind === "GenericIPAddressField";
    return upperIf(foldsCase(lookup), address ? sql`HOST(${subject})` : sql`${subject}::text`);
  },

  textOperator(lookup, operand) {
    if (lookup.endsWith("regex")) return sql`${lookup === "regex" ? "~" : "~*"} ${operand}`;
    return sql`${lookup === "iexact" ? "=" : "LIKE"} ${upperIf(foldsCase(lookup), operand)}`;
  },

  patternOperator(lookup, operand) {
    const { before, after } = wildcards(lookup);
    const escaped = sql`REPLACE(REPLACE(REPLACE(${operand}, E'\\\\', E'\\\\\\\\'), E'%%', E'\\\\%%'), E'_', E'\\\\_')`;
    return sql`LIKE ${before ? "'%%' || " : ""}${upperIf(foldsCase(lookup), escaped)}${after ? " || '%%'" : ""}`;
  },

  arithmetic: (left, operator, right) => sql`${left} ${OPERATORS[operator] ?? operator} ${right}`,

  subtractTemporals: (kind, left, right) =>
    kind === "date" ? sql`(interval '1 day' * (${left} - ${right}))` : sql`(${left} - ${right})`,

  extract(kind, unit, subject, zone) {
    const local = inZone(subject, zone);
    // EXTRACT would keep the fraction.
    if (unit === "second" && kind !== "date") return sql`EXTRACT(SECOND FROM DATE_TRUNC(${parameter(unit)}, ${local}))`;
    const name = fieldName(FIELD_NAMES.get(unit) ?? unit);
    return sql`EXTRACT(${name} FROM ${local})${unit === "week_day" ? " + 1" : ""}`;
  },

  truncate: (kind, unit, subject, zone) =>
    sql`DATE_TRUNC(${parameter(unit)}, ${inZone(subject, zone)})${kind === "time" ? "::time" : ""}`,

  partOf: (kind, subject, zone) => sql`(${inZone(subject, zone)})::${kind}`,
};
