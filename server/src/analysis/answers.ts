import type { Vendor } from "../orm/connection";
import type { Datum } from "../values/datum";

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
}

export interface ExplainedStatement {
  readonly sql: string;
  readonly parameters: readonly ExplainedParameter[];
  readonly columns?: readonly string[];
  readonly rows?: readonly (readonly Datum[])[];
  /** How many rows there were before the limit. */
  readonly rowCount?: number;
  readonly changed?: number;
}

export interface TimeZoneNote {
  readonly severity: "information" | "warning";
  readonly message: string;
}

interface Compiled {
  readonly region: Region;
  readonly vendor: Vendor;
  readonly statements: readonly ExplainedStatement[];
  /** Empty when the answer is exact. */
  readonly assumptions: readonly string[];
  readonly timeZones: readonly TimeZoneNote[];
}

export type Explanation =
  | ({ readonly status: "ok" } & Compiled)
  | ({ readonly status: "error"; readonly error: { readonly type: string; readonly message: string } } & Compiled)
  | { readonly status: "unknown"; readonly region: Region; readonly reason: string };

export interface Finding extends Region {
  readonly rule: string;
  readonly severity: "error" | "warning" | "information" | "hint";
  readonly message: string;
}
