import type {
  Compiled,
  ExplainedInput,
  ExplainedJoin,
  Failure,
  Finding,
  Region,
  TraceNode,
  Unexplained,
} from "../answers";
import type { Planned, PlanReport } from "./plan-types";

export type * from "./plan-types";
import type { ResponseFacts } from "../requests/api";

export interface SqlToken {
  readonly kind: "keyword" | "string" | "number" | "parameter" | "comment" | "plain";
  readonly text: string;
  /** The text with values in place of placeholders, where that differs. */
  readonly inlined?: string;
  /** Indexes into the statement's `origins`, the widest first. */
  readonly origins?: readonly number[];
  /** In a comparison: the other database's SQL lacks it. */
  readonly differs?: boolean;
}

export interface Cell {
  readonly kind: "null" | "jsonNull" | "number" | "duration" | "text";
  /** On one line. */
  readonly text: string;
  /** As `explain --json` spells it. */
  readonly value: unknown;
  readonly mark?: { readonly symbol: string; readonly message: string };
  /** In a comparison, or before and after a write: the other table has something else. */
  readonly differs?: boolean;
}

export interface Table {
  readonly columns: readonly { readonly name: string; readonly type?: string }[];
  readonly rows: readonly (readonly Cell[])[];
  /** What each symbol on the cells means. */
  readonly legend: readonly string[];
  /** How many rows there are, where `rows` holds only the first of them. */
  readonly total?: number;
}

export interface ReportedStatement {
  /** Formatted: the tokens' texts, joined, are the SQL. */
  readonly sql: readonly SqlToken[];
  readonly origins: readonly Region[];
  readonly joins: readonly ExplainedJoin[];
  /** As Python literals, a named one after its name. */
  readonly parameters: readonly string[];
  /** Absent when there are no rows. */
  readonly table?: Table;
  readonly change?: { readonly before: Table; readonly after: Table } | { readonly reason: string };
  /** How many rows an update reached that had its values already. `change` leaves them out. */
  readonly unaffected?: number;
  /** Such as "First 5 of 12 rows". Absent when the statement didn't run. */
  readonly outcome?: string;
}

export interface ReportedInput extends Omit<ExplainedInput, "value"> {
  /** As a Python literal. */
  readonly value?: string;
}

export interface QueryReport extends Omit<Compiled, "vendor" | "statements" | "run" | "inputs" | "findings">, Planned {
  readonly status: "ok" | "error";
  readonly error?: Failure;
  readonly database: string;
  readonly statements: readonly ReportedStatement[];
  /** Every statement with its values written in. */
  readonly runnableSql: string;
  readonly inputs: readonly ReportedInput[];
  readonly findings: readonly ProvenFinding[];
  /** Where the rows come from, or why there are none. */
  readonly data: string;
  /** Asking again once the database has started gives rows. */
  readonly pending: boolean;
}

/** An explanation in words and plain data, for the hover, the panel and the terminal. Prose marks code with backticks. */
export type Report = QueryReport | Unexplained;

export interface Step {
  readonly source: string;
  readonly region?: Region;
  /** How many rows the chain has up to here. */
  readonly rows?: number;
  /** Counting stopped at `rows`, and there are more. */
  readonly hasMore?: boolean;
  /** What a last call that sums the rows up, such as `count()`, gives. */
  readonly result?: string;
  /** Why they couldn't be counted. */
  readonly reason?: string;
}

export interface StepsReport {
  readonly kind: "steps";
  readonly steps: readonly Step[];
}

export interface CompareReport {
  readonly kind: "compare";
  readonly sides: readonly Report[];
  readonly summary: string;
}

/** Rows on which the query as written and as fixed differ. */
export interface ReportedProof {
  readonly summary: string;
  readonly written: Table;
  readonly fixed: Table;
}

export interface ProvenFinding extends Finding {
  readonly proof?: ReportedProof;
}

export interface ProblemsReport {
  readonly kind: "problems";
  readonly findings: readonly ProvenFinding[];
}

/** A line of a trace's tree. */
export interface ReportedNode {
  readonly kind: TraceNode["kind"];
  /** Short SQL, the head of a loop, a function's name, or why a gap wasn't followed. */
  readonly label: string;
  /** How many repeats are folded into it. */
  readonly count: number;
  readonly region?: Region;
  /** Such as "12 rows", "3 passes" or "rolled back". */
  readonly outcome?: string;
  /** The first of a statement's repeats. */
  readonly statement?: ReportedStatement;
  readonly children: readonly ReportedNode[];
}

export interface TraceReport extends Pick<
  QueryReport,
  | "region"
  | "status"
  | "source"
  | "inputs"
  | "error"
  | "assumptions"
  | "branches"
  | "timeZones"
  | "notes"
  | "problems"
  | "database"
  | "data"
  | "pending"
  | "plan"
> {
  readonly kind: "trace";
  /** Such as "14 statements, 11 of them repeats". */
  readonly summary: string;
  /** Without a request's plumbing. */
  readonly counts: { readonly statements: number; readonly repeats: number; readonly gaps: number };
  /** Present for a request. */
  readonly response?: ResponseFacts;
  /** It has no gaps and no assumptions. */
  readonly isComplete: boolean;
  readonly nodes: readonly ReportedNode[];
}

/** A part of the panel that is worked out only when the user opens it. */
export type Detail = StepsReport | PlanReport | CompareReport | ProblemsReport;
