import type { SqliteValue } from "../../../orm/fields/sqlite-literal";
import type { RawResult } from "../../messages";
import { capped } from "../engine";
import {
  severalStatements,
  type SqlAggregate,
  type SqlFunction,
  type SqliteDatabase,
  type SqliteDriver,
  sqliteError,
} from "./driver";
import { type MemoryFile, WasmLibrary } from "./wasm-library";

const [OK, ROW, DONE] = [0, 100, 101];
const [UTF8, DETERMINISTIC] = [1, 0x800];
const CODE_NAMES = new Map([
  [7, "NOMEM"],
  [18, "TOOBIG"],
  [19, "CONSTRAINT"],
  [20, "MISMATCH"],
]);
const BLANK = /[\s;]+|--.*|\/\*.*?(\*\/|$)/g;

class WasmDatabase implements SqliteDatabase {
  private readonly handle: number;
  private thrownByFunction: Error | undefined;

  private readonly file: MemoryFile | undefined;

  constructor(
    private readonly sqlite: WasmLibrary,
    content: Uint8Array | undefined,
  ) {
    this.file = content && sqlite.memoryFile(content);
    this.handle = sqlite.lend(new Uint8Array(4), (out) => {
      sqlite.lend(this.file?.filename ?? ":memory:", (name) => sqlite.call("open", name, out));
      return sqlite.pointerAt(out);
    });
  }

  addFunction({ name, arity, isVolatile, call }: SqlFunction): void {
    const callback = this.sqlite.callback("viii", (context, count, values) =>
      this.give(context, () => call(this.argumentsAt(values, count))),
    );
    this.define(name, arity, isVolatile ? UTF8 : UTF8 | DETERMINISTIC, [callback, 0, 0]);
  }

  addAggregate({ name, finish }: SqlAggregate): void {
    const groups = new Map<number, SqliteValue[]>();
    const groupOf = (context: number): number => this.sqlite.call("aggregate_context", context, 1);
    const step = this.sqlite.callback("viii", (context, count, values) => {
      const seen = groups.get(groupOf(context)) ?? [];
      groups.set(groupOf(context), seen);
      seen.push(...this.argumentsAt(values, count));
    });
    const final = this.sqlite.callback("vi", (context) => {
      this.give(context, () => finish(groups.get(groupOf(context)) ?? []));
      groups.delete(groupOf(context));
    });
    this.define(name, 1, UTF8, [0, step, final]);
  }

  run(sql: string, params: readonly SqliteValue[]): Omit<RawResult, "changed"> {
    const { names, ...result } = this.query(sql, params);
    const types = result.rowCount > 0 ? this.declaredTypes(sql) : [];
    return { ...result, columns: names.map((name, index) => ({ name, type: types[index] ?? "" })) };
  }

  close(): void {
    this.sqlite.call("close_v2", this.handle);
    this.file?.close();
  }

  private query(
    sql: string,
    params: readonly SqliteValue[],
  ): Pick<RawResult, "rows" | "rowCount"> & { names: string[] } {
    const { sqlite } = this;
    this.thrownByFunction = undefined;
    const statement = this.prepare(sql);
    try {
      params.forEach((param, index) => sqlite.write("bind", param, statement, index + 1));
      const names = Array.from({ length: sqlite.call("column_count", statement) }, (_, index) =>
        sqlite.textAt(sqlite.call("column_name", statement, index)),
      );
      return { names, ...capped(this.rows(statement, names)) };
    } finally {
      sqlite.call("finalize", statement);
    }
  }

  private *rows(statement: number, names: readonly string[]): Generator<SqliteValue[]> {
    let code;
    while ((code = this.sqlite.call("step", statement)) === ROW) {
      yield names.map((_, index) => this.sqlite.read("column", statement, index));
    }
    if (code !== DONE) throw this.failure(code);
  }

  private prepare(sql: string): number {
    const { sqlite } = this;
    return sqlite.lend(sql, (text) =>
      sqlite.lend(new Uint8Array(8), (out) => {
        const code = sqlite.call("prepare_v2", this.handle, text, -1, out, out + 4);
        if (code !== OK) throw this.failure(code);
        const statement = sqlite.pointerAt(out);
        if (sqlite.textAt(sqlite.pointerAt(out + 4)).replace(BLANK, "") === "") return statement;
        sqlite.call("finalize", statement);
        throw severalStatements();
      }),
    );
  }

  /** This build can't tell a result column's declared type, but it can tell that of a view's column. */
  private declaredTypes(sql: string): string[] {
    if (!/^\s*(SELECT|WITH)\b.*\bFROM\b/is.test(sql)) return [];
    const constant = sql.replace(/'[^']*'|"[^"]*"|\?/g, (token) => (token === "?" ? "NULL" : token));
    try {
      this.query(`CREATE TEMP VIEW "result types" AS ${constant}`, []);
      return this.query(`PRAGMA temp.table_info("result types")`, []).rows.map((column) => String(column[2]));
    } catch {
      // A write that starts with WITH can't be a view.
      return [];
    } finally {
      this.query(`DROP VIEW IF EXISTS temp."result types"`, []);
    }
  }

  private failure(code: number): Error {
    const message = this.sqlite.textAt(this.sqlite.call("errmsg", this.handle));
    return this.thrownByFunction ?? sqliteError(CODE_NAMES.get(code) ?? "", message);
  }

  private define(name: string, arity: number, flags: number, callbacks: readonly number[]): void {
    const { sqlite, handle } = this;
    sqlite.lend(name, (text) => sqlite.call("create_function_v2", handle, text, arity, flags, 0, ...callbacks, 0));
  }

  private argumentsAt(address: number, length: number): SqliteValue[] {
    return Array.from({ length }, (_, index) => this.sqlite.read("value", this.sqlite.pointerAt(address + 4 * index)));
  }

  private give(context: number, compute: () => SqliteValue): void {
    try {
      this.sqlite.write("result", compute(), context);
    } catch (error) {
      this.thrownByFunction ??= error as Error;
      this.sqlite.lend("", (text) => this.sqlite.call("result_error", context, text, 0));
    }
  }
}

/** sql.js, for where better-sqlite3 can't load. */
export async function wasmDriver(): Promise<SqliteDriver> {
  const library = await WasmLibrary.load();
  return (functions, aggregates, content) => {
    const database = new WasmDatabase(library, content);
    for (const definition of functions) database.addFunction(definition);
    for (const definition of aggregates) database.addAggregate(definition);
    return database;
  };
}
