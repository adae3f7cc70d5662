import { Raised } from "../../values/errors";
import type { Backend, Connection } from "../connection";
import type { Expr, Operator } from "../expressions/nodes";
import type { Release } from "../releases";
import type { FieldKind } from "../schema/field-kinds";
import type { Sql } from "../sql/fragment";
import type { TokenKind } from "../sql/tokens";
import type { JsonFunctions } from "./json";
import type { Storage } from "./storage";

export type Temporal = "date" | "time" | "datetime";
export type TextLookup = "iexact" | `${"" | "i"}${"contains" | "startswith" | "endswith" | "regex"}`;

export interface BatchLimits {
  /** The most parameters in one statement. */
  readonly parameters: number;
  /** The most rows, where each is a single value. Absent where only the parameters count. */
  readonly singleValues?: number;
}

export interface Explain {
  readonly prefix: string;
  readonly options: readonly string[];
  readonly formats: readonly string[];
}

/** How tables are defined. */
export interface Ddl {
  /** Follows `PRIMARY KEY` for an automatic key. */
  readonly autoKey: string;
  /** A constraint can be added to a table that exists. */
  readonly addsConstraints?: boolean;
  /** Access methods, operator classes, INCLUDE, NULLS DISTINCT, deferrable and exclusion constraints. */
  readonly hasIndexOptions?: boolean;
  /** An indexed column whose type starts with one of these words gets a second index for LIKE, with this class. */
  readonly patternOpclasses?: Readonly<Record<string, string>>;
  /** A generated column needn't be stored. */
  readonly hasVirtualColumns?: boolean;
  /** The check on a column that keeps JSON as text. */
  readonly jsonCheck?: (column: string) => string;
}

/** What Django sends and the server is known to refuse. */
export interface Refusals {
  /** The exception for a window function outside a window. */
  readonly bareWindowFunction?: string;
  /** A row lock with DISTINCT, groups, a window or an outer join. */
  readonly locksOnDerivedRows?: boolean;
  /** A sum of text, the greatest of booleans and the like. */
  readonly unsuitedAggregates?: boolean;
  /** LIMIT in a subquery after IN. */
  readonly slicedLists?: boolean;
  /** The third argument of LAG and LEAD. */
  readonly offsetDefaults?: boolean;
}

/** What differs between databases. A function with a spelling of its own says so in its definition. */
export interface Dialect {
  readonly title: string;
  readonly backend: Backend;
  /** The table for servers before a version. `dialectOf` follows it. */
  readonly older?: { readonly before: number; readonly dialect: Dialect };
  readonly storage: Storage;
  /** Absent where we write no tables. */
  readonly ddl?: Ddl;
  /** Absent where JSON is a type with operators. */
  readonly json?: JsonFunctions;
  readonly longestName?: number;
  /** Where Django splits a batch. Absent where it doesn't. */
  readonly batchLimits?: (release: Release) => BatchLimits;
  /** Absent where `explain()` isn't followed. */
  readonly explain?: Explain;
  /** Goes with an OFFSET that has no LIMIT. */
  readonly noLimit?: string;
  readonly distinctOn: boolean;
  readonly rowLocks: boolean;
  /** NULL sorts above every value, and not below. */
  readonly sortsNullsHigh?: boolean;
  /** An index on a text column serves `iexact` too. */
  readonly hasCaselessIndexes?: boolean;
  /** A table can't be altered while a check of a foreign key waits for the end of the transaction. */
  readonly pendingChecksBlockDdl?: boolean;
  /** Grouping by a primary key covers its table's other columns. */
  readonly groupsByKey: boolean;
  /** The parts of a set operation can be bracketed, and so ordered and sliced. */
  readonly bracketsSetParts: boolean;
  readonly comparesTuples: (release: Release) => boolean;
  readonly nativeUuid: boolean;
  readonly nativeJson: boolean;
  /** Dates and times are text, which can't be summed or averaged. */
  readonly temporalsAreText: boolean;
  /** A computed decimal has to be cast, or it compares as text. */
  readonly castsDecimals: boolean;
  /** A join between columns of different types casts the right one. */
  readonly castsJoins: boolean;
  /** Its driver wraps JSON and bytes in objects that equal nothing else. */
  readonly wrapsParameters?: boolean;
  readonly iexactIsLike: boolean;
  /** The longest list after one IN. */
  readonly mostListItems?: number;
  readonly lacksLockOptions?: readonly ("of" | "no_key")[];
  /** FOR UPDATE OF names columns, and goes with no paging. */
  readonly locksColumns?: boolean;
  readonly hasXor?: boolean;
  readonly lacksAggregateFilter?: boolean;
  readonly lacksDeferredChecks?: boolean;
  readonly lacksNullsOrdering?: boolean;
  readonly lacksFrameExclusion?: boolean;
  readonly lacksGroupPositions?: boolean;
  /** GROUP BY also sorts, unless it is told not to. */
  readonly sortsGroups?: boolean;
  /** OFFSET and FETCH in place of LIMIT. */
  readonly hasStandardPaging?: boolean;
  /** A subquery may have no needless ORDER BY, and a set operation is ordered from outside. */
  readonly hasStrictSubqueries?: boolean;
  /** A condition has to become a CASE before it is compared. */
  readonly conditionsAreNoValues?: boolean;
  /** Its word for EXCEPT. */
  readonly difference?: string;
  /** A condition can't be selected or ordered by, and a SELECT needs a table. */
  readonly lacksBooleans?: boolean;
  readonly lacksIntervalSums?: boolean;
  /** A boolean column holds 0 or 1, which newer releases of Django compare with a parameter. */
  readonly booleansAreNumbers?: boolean;
  /** The ends of a RANGE frame can't be numbers other than 0. */
  readonly lacksRangeOffsets?: boolean;
  /** The first version that has ORDER BY in aggregates, and STRING_AGG. */
  readonly ordersAggregatesFrom?: number;
  readonly distinctTakesOneArgument?: boolean;
  /** A CASE of one of these kinds is cast, or its branches would be taken for text. */
  readonly castsCaseOf?: readonly string[];
  /** Goes before a parameter that holds bytes. */
  readonly bytesPrefix?: string;
  /** A number that is taken out of JSON reaches Django as a number, not as JSON text. */
  readonly unwrapsJsonNumbers?: boolean;
  /** It has the operators of arrays, ranges, `hstore`, `jsonb` and text search. */
  readonly hasCollectionOperators?: boolean;
  /** An empty string is NULL. */
  readonly blankIsNull?: boolean;
  /** `isnull` gets the `comparedSubject` too. */
  readonly castsNullTests?: boolean;
  /** An integer divided by an integer is an integer. */
  readonly truncatesDivision?: boolean;
  /** `Now()` gives text in UTC, whatever zone the stored text is in. */
  readonly clockIsUtcText?: boolean;
  /** After a statement fails, the transaction takes no other. */
  readonly errorsAbortTransactions?: boolean;
  /** Its driver is psycopg, whose version 2 sends some values otherwise. */
  readonly usesPsycopg?: boolean;
  /** The attributes of Django's `connection` that tell this database from others of its backend. */
  readonly connectionFlags?: readonly string[];
  readonly refusals?: Refusals;

  /** An INSERT or an UPDATE can't say DEFAULT for a value. */
  readonly lacksDefaultKeyword?: boolean;
  /** `INSERT OR IGNORE` in place of `ON CONFLICT DO NOTHING`. */
  readonly hasInsertOrIgnore?: boolean;
  /** Several rows are inserted from one array for each column. */
  readonly insertsFromArrays?: boolean;
  /** The CASE of `bulk_update()` is cast to its column's type. */
  readonly castsBulkUpdates?: boolean;

  /** Its own ways to quote and to comment. A pattern has no groups that capture. */
  readonly ownTokens: readonly (readonly [TokenKind, RegExp])[];
  readonly quote: (name: string) => string;
  /** Whether a true-or-false expression is written with no comparison. Absent: all are. */
  readonly standsAlone?: (node: Expr) => boolean;
  /** The left side of `exact`, `in` and the other lookups that aren't about text. */
  readonly comparedSubject?: (subject: Sql, kind: FieldKind) => Sql;
  /** Absent where a regular expression is matched by an operator. */
  readonly regex?: (ignoresCase: boolean, subject: Sql, pattern: Sql) => Sql;
  /** Makes an interval of a duration that is kept as a number. */
  readonly interval?: (duration: Sql) => Sql;
  textSubject(lookup: TextLookup, subject: Sql, kind: FieldKind): Sql;
  /** The operator and the right side, for a value that is already a pattern. */
  textOperator(lookup: TextLookup, operand: Sql): Sql;
  /** The same for an expression, whose wildcards the database has to escape. */
  patternOperator(lookup: TextLookup, operand: Sql): Sql;
  arithmetic(left: Sql, operator: Operator, right: Sql): Sql;
  /** Absent where durations are a type of the database. */
  readonly durationArithmetic?: (left: Sql, operator: Operator, right: Sql) => Sql;
  subtractTemporals(kind: Temporal, left: Sql, right: Sql): Sql;
  extract(kind: Temporal, unit: string, subject: Sql, zone: string | null, connection: Connection): Sql;
  /** `kind` is the result's. */
  truncate(kind: Temporal, unit: string, subject: Sql, zone: string | null, connection: Connection): Sql;
  /** The date or the time of day of a datetime. */
  partOf(kind: "date" | "time", subject: Sql, zone: string | null, connection: Connection): Sql;
}

/** Where the wildcards of a pattern lookup go. */
export function wildcards(lookup: TextLookup): { readonly before: boolean; readonly after: boolean } {
  return { before: !lookup.endsWith("startswith"), after: !lookup.endsWith("endswith") };
}

/** A unit as it stands in EXTRACT, where it can't be a parameter. */
export function fieldName(unit: string): string {
  const name = unit.toUpperCase();
  if (!/^[A-Z_]+$/.test(name)) throw new Raised("ValueError", `\`${unit}\` is not a part of a date or a time.`);
  return name;
}

/** Just the offset of a zone such as `UTC+05:30`. */
export function offsetOrName(zone: string): string {
  const offset = /[+-]\d\d(?::\d\d(?::\d\d)?)?$/.exec(zone)?.[0];
  return offset === undefined ? zone : offset.padEnd(6, ":00");
}
