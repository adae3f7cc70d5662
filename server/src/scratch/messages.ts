import type { MessagePort } from "node:worker_threads";
import type { SqliteValue } from "../orm/fields/sqlite-literal";

/** The most rows of one statement that leave the database's process, and the most text in them. */
export const MOST_ROWS = 20_000;
export const MOST_CHARACTERS = 50_000_000;
/** Rows beyond these aren't even counted, so that a query without end answers at once. */
export const MOST_COUNTED = 100_000;

export type EngineChoice =
  | { readonly kind: "sqlite" | "pglite"; readonly cacheFolder: string }
  | { readonly kind: "server"; readonly url: string; readonly timeLimit: number };

export interface Reset {
  readonly kind: "reset";
  /** The session's time zone. */
  readonly zone: string;
  /** A SQLite file to start from a copy of. */
  readonly snapshot?: string;
  /** On a server: read the tables that it has, instead of building ours. */
  readonly readOnly?: boolean;
  readonly caseSensitiveLike?: boolean;
  /** Where a server's own tables are looked for. */
  readonly searchPath?: string;
}

export type Request =
  /** The first request. It travels as a message because a server's URL must not show in the list of processes. */
  | { readonly kind: "start"; readonly engine: EngineChoice }
  | Reset
  /** Statements that may each fail. Lasting ones end the transaction first, and their effect stays. */
  | { readonly kind: "build"; readonly statements: readonly string[]; readonly lasting: boolean }
  /** A statement inside the transaction, which it starts if need be. A failure leaves the transaction usable. */
  | { readonly kind: "execute"; readonly sql: string; readonly params: readonly SqliteValue[] }
  /** Sets, gives up or goes back to the savepoint of this number. Going back gives it up too. */
  | { readonly kind: "savepoint"; readonly action: SavepointAction; readonly id: number }
  | { readonly kind: "rollBack" };

export type SavepointAction = "set" | "release" | "undo";

/** What the thread between the two processes is told. */
export type Order = Request | { readonly kind: "kill" };

export interface ChildOptions {
  readonly workerFile: string;
  readonly usesNetwork: boolean;
}

export interface ThreadData {
  /** The process to pass requests on to. Absent: the thread holds the database itself. */
  readonly child: ChildOptions | undefined;
  readonly port: MessagePort;
  /** Its one item counts the replies. */
  readonly replies: Int32Array;
}

export interface RawResult {
  /** `type` is SQLite's declared type, if the column has one, or the name of PostgreSQL's type. */
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  /** PostgreSQL's cells are text. */
  readonly rows: readonly (readonly SqliteValue[])[];
  readonly rowCount: number;
  /** There may be more rows than `rowCount`. */
  readonly stoppedCounting?: boolean;
  readonly changed: number;
  /** How long it took in the database's own thread. */
  readonly milliseconds?: number;
}

export interface Results {
  readonly start: undefined;
  readonly reset: undefined;
  /** For each statement, the database's complaint, or null. */
  readonly build: readonly (string | null)[];
  readonly execute: RawResult;
  readonly savepoint: undefined;
  readonly rollBack: undefined;
}

export type Reply =
  | { readonly kind: "result"; readonly result: Results[keyof Results] }
  /** Django would raise `exception`. */
  | { readonly kind: "raised"; readonly exception: string; readonly message: string }
  /** The failure is ours. After a fatal one, the process is of no more use. */
  | { readonly kind: "failure"; readonly message: string; readonly isFatal: boolean };

/** Below this version of N-API, better-sqlite3's binary doesn't fail to load: it crashes the process. */
export const mayLoadNativeSqlite = (): boolean => Number(process.versions.napi) >= 10;

export const CANCELLED = "The preview was cancelled";

export function overTimeLimit(milliseconds: number): string {
  return `The query was stopped after ${milliseconds / 1000} s. It may never end, or it reads too many rows to preview`;
}
