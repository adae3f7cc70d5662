import type { Vendor } from "../orm/connection";
import type { DataSource } from "../scratch/types";
import type { Datum } from "../values/datum";
import type { ResponseFacts } from "./requests/api";

export type { Vendor };

export const VENDOR_NAMES: Readonly<Record<Vendor, string>> = {
  sqlite: "SQLite",
  postgresql: "PostgreSQL",
  mysql: "MySQL",
  mariadb: "MariaDB",
  oracle: "Oracle",
};

/** The databases that previews run on. The rows of the others come from SQLite. */
export const RUNNABLE_VENDORS: readonly Vendor[] = ["sqlite", "postgresql"];

export function isVendor(name: unknown): name is Vendor {
  return typeof name === "string" && Object.hasOwn(VENDOR_NAMES, name);
}

/** Without a column: the outermost query of the statement that starts on the line. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
  /** Where there is no query at the column, that of the statement around it will do. */
  readonly orNearby?: boolean;
}

/** Lines and columns start at 1; columns count UTF-16 units. The end is exclusive. */
export interface Region {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface ExplainedParameter {
  /** The source text, for a value that the source doesn't state. */
  readonly name?: string;
  /** Absent for a named parameter until the query is run. */
  readonly value?: Datum;
  /** What a named parameter stood for, before a lookup made a pattern or a bound of it. */
  readonly given?: Datum;
  /** The value is made up. */
  readonly sample?: boolean;
}

/** A remark on a datetime in the rows. Rows and columns count from 0. */
export interface CellMark {
  readonly row: number;
  readonly column: number;
  readonly kind: "skipped" | "repeated" | "otherDate";
  readonly message: string;
}

/** The Python behind a stretch of SQL. `from` and `to` are offsets into the statement's `sql`; `to` is exclusive. */
export interface Origin {
  readonly from: number;
  readonly to: number;
  readonly region: Region;
}

export interface ExplainedJoin {
  /** The table, and its alias if that differs. */
  readonly table: string;
  readonly outer: boolean;
  readonly purpose: string;
  /** Why it is inner or outer. */
  readonly reason: string;
  readonly region?: Region;
}

export interface ExplainedRows {
  readonly columns: readonly string[];
  /** The field class of each column, where it is known. */
  readonly types?: readonly (string | undefined)[];
  readonly rows: readonly (readonly Datum[])[];
  /** `row,column` of each None that is JSON's null, and not SQL's. */
  readonly jsonNulls?: ReadonlySet<string>;
  readonly marks?: readonly CellMark[];
}

/** The rows of a table that a write makes different, or why they can't be shown. */
export type Change = { readonly before: ExplainedRows; readonly after: ExplainedRows } | { readonly reason: string };

export interface ExplainedStatement extends Partial<ExplainedRows> {
  readonly sql: string;
  readonly parameters: readonly ExplainedParameter[];
  /** For raw SQL with `%(name)s` placeholders: its text as Django sends it, and the name of each parameter. */
  readonly named?: { readonly sql: string; readonly names: readonly string[] };
  /** How many rows there were before the limit. */
  readonly rowCount?: number;
  readonly changed?: number;
  readonly inserted?: number;
  /** In the order of the text, and a wider stretch before those inside it. */
  readonly origins?: readonly Origin[];
  readonly joins?: readonly ExplainedJoin[];
  readonly change?: Change;
}

/** A value that the source doesn't state, before a lookup turns it into a parameter. */
export interface ExplainedInput {
  readonly name: string;
  readonly type?: string;
  /** Absent when nothing ran. */
  readonly value?: Datum;
  readonly sample?: boolean;
  /** It stands in for chance, and is another in each real run too. */
  readonly isRandom?: boolean;
}

/** A condition that couldn't be told, and the way that was assumed. */
export interface AssumedBranch {
  readonly condition: string;
  readonly taken: boolean;
}

/** What a datetime is at one point of its way between the table and Python. */
export interface TimeStep {
  readonly stage: "stored" | "sent" | "database" | "python";
  readonly nature: "instant" | "wall time" | "local date" | "local number";
  readonly text: string;
}

export interface TimeZoneNote {
  readonly severity: "information" | "warning";
  readonly message: string;
  /** The message in parts, where it follows columns or parameters on their way. */
  readonly subject?: string;
  readonly steps?: readonly TimeStep[];
}

/** What the statements ran on, or why they didn't run. */
export type Run =
  | DataSource
  | { readonly kind: "notAsked" | "untrusted" | "starting" }
  | { readonly kind: "failed"; readonly reason: string };

export interface Compiled {
  readonly region: Region;
  /** The Python that is explained. */
  readonly source: string;
  /** It has a syntax error, and the answer is for what could be read of it. */
  readonly isBroken: boolean;
  readonly vendor: Vendor;
  readonly statements: readonly ExplainedStatement[];
  /** Why there are no statements, where no error is the reason. */
  readonly silence?: string;
  readonly run: Run;
  readonly probes: readonly Probe[];
  /** Empty when the answer is exact. */
  readonly assumptions: readonly string[];
  /** For each of those: its kind, and the code that it is about. */
  readonly assumed: readonly { readonly kind: string; readonly region?: Region }[];
  readonly inputs: readonly ExplainedInput[];
  readonly branches: readonly AssumedBranch[];
  readonly timeZones: readonly TimeZoneNote[];
  /** What is worth knowing about the query, though often meant. */
  readonly notes: readonly string[];
  /** Empty unless they are asked for. */
  readonly findings: readonly ExplainedFinding[];
  /** What could not be read or loaded: the settings, a fixture's record. */
  readonly problems: readonly string[];
}

/** `type` is the name of the Python exception's class. */
export interface Failure {
  readonly type: string;
  readonly message: string;
}

export interface Unexplained {
  readonly status: "unknown";
  readonly region: Region;
  readonly reason: string;
  /** What could not be read, which may be the cause. */
  readonly problems: readonly string[];
}

export type Explanation =
  | ({ readonly status: "ok" } & Compiled)
  | ({ readonly status: "error"; readonly error: Failure } & Compiled)
  | Unexplained;

export interface Fix {
  readonly title: string;
  /** All in one file, which is that of the finding unless a page's trace gave it. They don't overlap. */
  readonly edits: readonly { readonly region: Region; readonly replacement: string }[];
  /** Nothing else can have been meant, so `check --fix` applies it. */
  readonly safe: boolean;
}

export type Severity = "error" | "warning" | "information" | "hint";

/** Another place that a finding involves. */
export interface Related extends Region {
  readonly message: string;
}

export interface Finding extends Region {
  readonly rule: string;
  readonly severity: Severity;
  readonly message: string;
  readonly related?: readonly Related[];
  /** It fails `check` only on request, so that an upgrade breaks no build. */
  readonly advisory?: true;
  /** The likeliest first. */
  readonly fixes: readonly Fix[];
}

export interface ExplainedFinding extends Finding {
  /** Rows on which the query as written and as fixed differ. */
  readonly proof?: { readonly summary: string; readonly written: ExplainedRows; readonly fixed: ExplainedRows };
}

/** A check of what a database can do, which Django sends once on each connection. */
export interface Probe {
  readonly sql: string;
  readonly database: string;
  /** The number of statements that come before it. Absent where an earlier statement of the function has led to it. */
  readonly position?: number;
}

/** Code that a trace did not follow, and that may send statements. */
export interface TraceGap {
  /** Absent where none of the project's own code leads to it. */
  readonly region?: Region;
  readonly reason: string;
}

/** What a function does, with the repeats of each part folded into one node. */
export type TraceNode = { readonly region?: Region } & (
  | {
      readonly kind: "statement";
      /** Indexes into the trace's `statements`, one for each time that it is sent. */
      readonly statements: readonly number[];
    }
  | { readonly kind: "gap"; readonly reason: string }
  | {
      readonly kind: "call" | "loop" | "transaction";
      readonly label: string;
      /** How often it is entered; for a loop, its passes. */
      readonly count: number;
      readonly isRolledBack?: boolean;
      readonly children: readonly TraceNode[];
    }
);

export interface TracedStatement extends ExplainedStatement {
  /** The project's own lines that lead to it, the innermost first. */
  readonly stack: readonly Region[];
  /** The class of the exception with which it is refused. */
  readonly refusal?: string;
  /** In a request: it loads the session or the user, or middleware sends it around the view. */
  readonly plumbing?: boolean;
}

/** All that a function sends. With no gaps and no assumptions, it is complete. */
export interface Traced extends Compiled {
  /** The project's folder. */
  readonly root: string;
  readonly statements: readonly TracedStatement[];
  readonly tree: readonly TraceNode[];
  readonly gaps: readonly TraceGap[];
  /** Present for a request. */
  readonly response?: ResponseFacts;
}

export type FunctionTrace =
  ({ readonly status: "ok" } & Traced) | ({ readonly status: "error"; readonly error: Failure } & Traced) | Unexplained;
