import type { Connection } from "../orm/connection";
import type { Outcome } from "../orm/operation";
import type { Model } from "../orm/schema/model";
import type { Schema } from "../orm/schema/schema";
import type { Datum } from "../values/datum";
import { Interrupt } from "../values/errors";

/** Where the rows come from. */
export type DataSource =
  /** `isFilled` leaves no optional column empty. */
  | { readonly kind: "sample"; readonly isFilled?: boolean }
  | { readonly kind: "empty" }
  | { readonly kind: "fixtures"; readonly files: readonly string[] }
  /** A copy of a SQLite file. */
  | { readonly kind: "snapshot"; readonly file: string }
  /** The tables that the PostgreSQL server already has, read-only. */
  | { readonly kind: "server" };

/** `auto` is the fixtures if they hold rows of the query's model, and sample data otherwise. */
export type DataChoice = DataSource | { readonly kind: "auto"; readonly files: readonly string[] };

export interface PreviewOptions {
  readonly schema: Schema;
  readonly connection: Connection;
  readonly data: DataChoice;
  /** For a test's rows: the keys of the models, in the order in which `migrate` meets them. */
  readonly migrated?: readonly string[];
  /** The model that the query starts from. */
  readonly model?: Model;
  /** A PostgreSQL server to use instead of the embedded one. */
  readonly serverUrl?: string;
  /** The user asked for this very query to run, so SQL that they wrote by hand may reach their server. */
  readonly allowsRawSql?: boolean;
  /** Fails with `NotStarted`, or with the reason of the last start that failed, rather than wait for a start. */
  readonly ifReady?: boolean;
  /** Whether the database's clock reads `connection.now` too, since the user has set that. */
  readonly isClockSet?: boolean;
  /** The tables get every index that Django would create, and not only those that decide the order of rows. */
  readonly hasAllIndexes?: boolean;
  /** Once aborted, no further statement runs, and a slow one is stopped. */
  readonly signal?: AbortSignal;
}

export interface Executed extends Outcome {
  readonly rows: readonly (readonly Datum[])[];
  /** `rows` before each column's `read`, where JSON's null is still not SQL's. */
  readonly driverRows: readonly (readonly Datum[])[];
  readonly columns: readonly string[];
  /** How many rows there were, kept or not. */
  readonly rowCount: number;
}

/** The preview couldn't run, for a reason that says nothing about what Django would do. */
export class PreviewFailed extends Interrupt {}

export class NotStarted extends PreviewFailed {}
