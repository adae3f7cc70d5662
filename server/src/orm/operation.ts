import type { Datum } from "../values/datum";
import type { Span } from "../values/span";
import type { Zone } from "../values/zone";
import type { Connection } from "./connection";
import type { Expr } from "./expressions/nodes";
import type { Param, Placeholder } from "./placeholder";
import type { Query } from "./query/query";
import type { Field, FieldType } from "./schema/field";
import type { Model } from "./schema/model";
import type { Sql } from "./sql/fragment";

export interface ResultColumn {
  readonly name: string;
  readonly type: FieldType | undefined;
  readonly expression?: Expr;
  /** From the driver's value to the one that Django hands to Python. May throw `Raised`. */
  readonly read: (cell: Datum) => Datum;
}

/** One call of `cursor.execute`. */
export interface Statement {
  readonly kind: "select" | "insert" | "update" | "delete" | "raw";
  /** With `%s` for each parameter and `%%` for a percent sign. */
  readonly sql: string;
  readonly params: readonly Param[];
  /** `sql` as the writer gave it, which knows what each part was written for. */
  readonly written?: Sql;
  /** The leading columns that reach Python; any after them only serve the ordering. Absent for raw SQL. */
  readonly columns?: readonly ResultColumn[];
  /** The resolved query that the SQL was written from. */
  readonly query?: Query;
  /** For raw SQL with `%(name)s` placeholders: its text as Django sends it, and the name of each of `params`. */
  readonly named?: { readonly sql: string; readonly names: readonly string[] };
  /** What an UPDATE sets, or the first row of an INSERT, as Python gave it. Expressions are left out. */
  readonly stores?: readonly { readonly field: FieldType; readonly value: Param }[];
  /** The expressions that an UPDATE or an INSERT stores. */
  readonly computes?: readonly Expr[];
  /** The same for SQLite, where that gives the rows in place of a database that isn't run. */
  readonly standIn?: Statement;
  /** The most rows that Django reads, where it doesn't read them all. */
  readonly rowsRead?: number;
}

export interface Outcome {
  /** Every row, each cell after its column's `read`. Placeholders stand in when nothing is run. */
  readonly rows: readonly (readonly Param[])[];
  readonly changed: number;
  /** The names that the database gave the columns. Absent when nothing is run. */
  readonly columns?: readonly string[];
}

/** Yields statements and receives their outcomes. A database's error is thrown into it as `Raised`. */
export type Steps<Result = unknown> = Generator<Statement, Result, Outcome>;

/** One call in the making of a queryset, and the query that it gave. */
export interface HistoryEntry {
  readonly method: string;
  readonly span?: Span;
  readonly query: Query;
}

/** A column that is set to a value which Python has worked out from an earlier value of that column. */
export interface Adjustment {
  readonly field: Field;
  readonly read: Placeholder;
  /** Where the new value is worked out. */
  readonly span?: Span;
}

/** A write that calls no `save()` and sends no signal. */
export interface BulkWrite {
  readonly method: "update" | "bulk_update" | "bulk_create";
  /** Those that it changes. For new rows, those that aren't left empty. */
  readonly fields: readonly Field[];
}

/** Something that reaches the database: a fetch, a count, a save. */
export interface Operation<Result = unknown> {
  readonly span?: Span;
  /** The key in `DATABASES`. */
  readonly database: string;
  /** The zone that `timezone.activate` or `timezone.override` had made current, if any. */
  readonly zone?: Zone;
  /** The queryset that it starts from. */
  readonly query?: Query;
  /** The model of raw SQL, which has no `query`. */
  readonly model?: Model;
  /** The calls that led to `query`, oldest first. */
  readonly history?: readonly HistoryEntry[];
  /** The name of the method or function whose call sends it. Iteration has none. */
  readonly method?: string;
  /** It fetches a page of a `Paginator`. */
  readonly isPage?: boolean;
  readonly bulk?: BulkWrite;
  readonly adjustments?: readonly Adjustment[];
  /** Why it sends nothing, for the user: the rows are in memory already. */
  readonly answeredFromMemory?: string;
  /** The earlier operation whose rows lack what this one loads: a relation or a deferred field of one of them. */
  readonly completes?: {
    readonly operation: Operation;
    readonly path: readonly string[];
    readonly isRepeated: boolean;
  };
  /** Results of earlier operations whose values decide its SQL. It reads them with `Connection.resolve`. */
  readonly needs?: readonly Placeholder[];
  /** May throw `Raised` or `Undecidable`, before the first statement or after any. */
  steps(connection: Connection): Steps<Result>;
}
