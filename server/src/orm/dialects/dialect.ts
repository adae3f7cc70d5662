import type { Connection } from "../connection";
import type { Operator } from "../expressions/nodes";
import type { FieldKind } from "../schema/field-kinds";
import type { Sql } from "../sql/fragment";

export type Temporal = "date" | "time" | "datetime";
export type TextLookup = "iexact" | `${"" | "i"}${"contains" | "startswith" | "endswith" | "regex"}`;

/** What differs between databases. A function with a spelling of its own says so in its definition. */
export interface Dialect {
  readonly title: string;
  readonly longestName?: number;
  /** The most parameters in one statement, where Django splits a batch to stay below it. */
  readonly mostParameters?: number;
  /** Goes with an OFFSET that has no LIMIT. */
  readonly noLimit?: string;
  readonly distinctOn: boolean;
  readonly rowLocks: boolean;
  /** Grouping by a primary key covers its table's other columns. */
  readonly groupsByKey: boolean;
  /** The parts of a set operation can be bracketed, and so ordered and sliced. */
  readonly bracketsSetParts: boolean;
  readonly comparesTuples: boolean;
  readonly nativeUuid: boolean;
  readonly nativeJson: boolean;
  /** Dates and times are text, which can't be summed or averaged. */
  readonly temporalsAreText: boolean;
  /** A computed decimal has to be cast, or it compares as text. */
  readonly castsDecimals: boolean;
  /** A join between columns of different types casts the right one. */
  readonly castsJoins: boolean;
  readonly iexactIsLike: boolean;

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
