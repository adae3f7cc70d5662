import type { DateTime } from "../values/datetime";
import type { Zone } from "../values/zone";
import type { Vendor } from "./answers";
import type { CheckOptions } from "./rules";

/** How a project is found and read. Whatever is absent is worked out from its files. */
interface ProjectChoices {
  /** The editor's folder: no project's root is looked for above it. */
  readonly boundary?: string;
  /** A dotted name. */
  readonly settingsModule?: string;
  /** A virtual environment's folder or interpreter. */
  readonly environment?: string;
  /** Such as `6.0`. */
  readonly djangoVersion?: string;
  /** The interpreter that the editor has chosen, which counts where there is no `environment`. */
  readonly interpreter?: string;
  /** Reads the project a second time, as a site that can answer requests. */
  readonly isSite?: boolean;
}

export const isVersionNumber = (text: string): boolean => /^\d{1,4}(\.\d{1,4}){0,2}$/.test(text);

/** What a query's SQL depends on, besides the project. Whatever is absent is the project's own, or the clock's. */
export interface CompileOptions extends ProjectChoices {
  readonly vendor?: Vendor;
  readonly dbVersion?: number;
  readonly now?: DateTime;
  /** In place of `now`: the time is noon on the 15th, so that what rests on it can be kept for a month. */
  readonly isMidMonth?: boolean;
  /** The current zone, wherever the code doesn't activate one. */
  readonly zone?: Zone;
  /** The ids of assumed branches that go the other way. */
  readonly flipped?: readonly string[];
}

/** `auto` takes the project's fixtures where they hold rows of the query's model, and sample data elsewhere. */
export const DATA_KINDS = ["auto", "sample", "fixtures", "snapshot", "server", "empty"] as const;

export type DataKind = (typeof DATA_KINDS)[number];

/** The environment variable that holds a PostgreSQL server's URL. Nothing else is ever asked for one. */
export const SERVER_URL_VARIABLE = "QUERYSIGHT_POSTGRES_URL";

/** Where the rows come from. */
export interface DataOptions {
  /** Absent: `fixtures` where some are named, else `auto`. */
  readonly data?: DataKind;
  /** The user chose `sample` for this very question. Otherwise a test runs on its own rows. */
  readonly isDataChosen?: boolean;
  /** Sample rows leave no optional column empty. */
  readonly isFilled?: boolean;
  /** The files for `fixtures`. Absent: all of the project's. */
  readonly fixtures?: readonly string[];
  /** For a test's rows: the keys of the models, in the order in which `migrate` meets them. */
  readonly migrated?: readonly string[];
  /** The SQLite file for `snapshot`. Absent: the one that `DATABASES` names. */
  readonly snapshot?: string;
  /** PostgreSQL previews use a schema of their own on the user's server, instead of the embedded database. */
  readonly scratchServer?: boolean;
  /** The user asked for this very query to run, so SQL that they wrote by hand may reach their server. */
  readonly allowsRawSql?: boolean;
  /** Plans come from plain `EXPLAIN` on the tables of the user's server, instead of synthetic ones. */
  readonly serverStatistics?: boolean;
}

/** The rows of a synthetic table whose size nobody states, and the most that one may have. */
export const [DEFAULT_ROWS, MOST_ROWS_IN_TABLE] = [100_000, 1_000_000];

/** The sizes of synthetic tables. Whatever is absent is as `[tool.querysight.rows]` says. */
export interface PlanOptions {
  readonly rows?: number;
  /** By `app_label.Model`, or by the class's name alone. */
  readonly rowsByModel?: ReadonlyMap<string, number>;
}

export interface ExplainOptions extends CheckOptions, DataOptions {
  /** `ifReady` answers without rows rather than wait for PostgreSQL to start. */
  readonly run: "always" | "ifReady" | "never" | "untrusted";
  /** Aborted when nobody waits for the answer any more. */
  readonly signal?: AbortSignal;
  /** The most rows kept per statement. */
  readonly limit: number;
  /** What the user typed for named parameters, in place of sample values. */
  readonly inputs?: ReadonlyMap<string, string>;
  /** Adds what only the panel shows: the Python behind each clause, the joins' reasons and the rows that a write changes. */
  readonly inFull?: boolean;
  /** Adds the plan of each statement at real size, and the indexes that would help. */
  readonly plan?: PlanOptions;
  /** Adds the query's diagnostics. Proving them takes more runs. */
  readonly findings?: "listed" | "proven";
}
