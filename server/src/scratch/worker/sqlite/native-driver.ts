import type { SqliteValue } from "../../../orm/fields/sqlite-literal";
import { Raised } from "../../../values/errors";
import { mayLoadNativeSqlite } from "../../messages";
import { capped } from "../engine";
import { severalStatements, type SqliteDriver, sqliteError } from "./driver";
import { prepareLeniently } from "./quoted-names";

/** better-sqlite3. Rejects where its binary can't load. */
export async function nativeDriver(): Promise<SqliteDriver> {
  if (!mayLoadNativeSqlite()) throw new Error("better-sqlite3 needs N-API 10");
  const { default: Database } = await import("better-sqlite3");
  new Database(":memory:").close();

  const translated = (error: unknown): unknown => {
    if (error instanceof Database.SqliteError) return sqliteError(error.code.split("_")[1] ?? "", error.message);
    if (!(error instanceof RangeError || error instanceof TypeError)) return error;
    return /more than one statement/.test(error.message)
      ? severalStatements()
      : new Raised("ProgrammingError", error.message);
  };

  return (functions, aggregates, content) => {
    const database = new Database(content ?? ":memory:").defaultSafeIntegers();
    for (const { name, arity, isVolatile, call } of functions) {
      // The driver takes a function's arity from its length.
      const spread = Object.defineProperty((...args: SqliteValue[]) => call(args), "length", { value: arity });
      database.function(name, { deterministic: !isVolatile }, spread);
    }
    for (const { name, finish } of aggregates) {
      const step = (values: SqliteValue[], value: unknown): void => void values.push(value as SqliteValue);
      database.aggregate<SqliteValue[]>(name, { start: () => [], step, result: finish });
    }
    return {
      run(sql, params) {
        try {
          const statement = prepareLeniently(sql, (text) =>
            database.prepare<[readonly SqliteValue[]], SqliteValue[]>(text),
          );
          if (!statement.reader) {
            statement.run(params);
            return { columns: [], rows: [], rowCount: 0 };
          }
          const columns = statement.columns().map(({ name, type }) => ({ name, type: type ?? "" }));
          return { columns, ...capped(statement.raw().iterate(params)) };
        } catch (error) {
          throw translated(error);
        }
      },
      close: () => void database.close(),
    };
  };
}
