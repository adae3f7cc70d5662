import type { SqliteValue } from "../../../orm/fields/sqlite-literal";
import { Raised, Undecidable } from "../../../values/errors";
import type { RawResult } from "../../messages";

export interface SqlFunction {
  readonly name: string;
  readonly arity: number;
  /** True when equal arguments may give different results. */
  readonly isVolatile?: boolean;
  readonly call: (args: readonly SqliteValue[]) => SqliteValue;
}

export interface SqlAggregate {
  readonly name: string;
  readonly finish: (values: readonly SqliteValue[]) => SqliteValue;
}

/** One in-memory SQLite database. What a function throws comes out of `run` unchanged. */
export interface SqliteDatabase {
  run(sql: string, params: readonly SqliteValue[]): Omit<RawResult, "changed">;
  close(): void;
}

/** `content` is that of a database file. */
export type SqliteDriver = (
  functions: readonly SqlFunction[],
  aggregates: readonly SqlAggregate[],
  content?: Buffer,
) => SqliteDatabase;

const EXCEPTIONS = new Map([
  ["CONSTRAINT", "IntegrityError"],
  ["MISMATCH", "IntegrityError"],
  ["TOOBIG", "DataError"],
]);

/** What Django raises for a result code, which is named without its `SQLITE_`. */
export function sqliteError(code: string, message: string): Error {
  if (code === "NOMEM") return new Undecidable("The query needs too much memory to preview");
  return new Raised(EXCEPTIONS.get(code) ?? "OperationalError", message);
}

export function severalStatements(): Raised {
  return new Raised("ProgrammingError", "SQLite runs one statement at a time, and this SQL holds several.");
}
