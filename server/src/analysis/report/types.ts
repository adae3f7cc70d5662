import type { Failure, Region, TimeZoneNote, Unexplained } from "../answers";

export interface SqlToken {
  readonly kind: "keyword" | "string" | "number" | "parameter" | "comment" | "plain";
  readonly text: string;
}

export interface Cell {
  readonly kind: "null" | "number" | "text";
  /** On one line. */
  readonly text: string;
}

export interface Table {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

export interface ReportedStatement {
  /** Formatted: the tokens' texts, joined, are the SQL. */
  readonly sql: readonly SqlToken[];
  /** As Python literals, a named one after its name. */
  readonly parameters: readonly string[];
  /** Absent when there are no rows. */
  readonly table?: Table;
  /** Such as "First 5 of 12 rows". Absent when the statement didn't run. */
  readonly outcome?: string;
}

export interface QueryReport {
  readonly status: "ok" | "error";
  readonly error?: Failure;
  readonly region: Region;
  readonly source: string;
  readonly database: string;
  readonly statements: readonly ReportedStatement[];
  /** Every statement with its values written in. */
  readonly runnableSql: string;
  /** Where the rows come from, or why there are none. */
  readonly data: string;
  /** Asking again once the database has started gives rows. */
  readonly pending: boolean;
  readonly timeZones: readonly TimeZoneNote[];
  readonly assumptions: readonly string[];
  readonly problems: readonly string[];
}

/** An explanation in words and plain data, for the hover, the panel and the terminal. Prose marks code with backticks. */
export type Report = QueryReport | Unexplained;
