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
import { WasmFunctions } from "./wasm-functions";
import { type MemoryFile, WasmLibrary } from "./wasm-library";

const [OK, ROW, DONE] = [0, 100, 101];
const CODE_NAMES = new Map([
  [7, "NOMEM"],
  [18, "TOOBIG"],
  [19, "CONSTRAINT"],
  [20, "MISMATCH"],
]);
const BLANK = /[\s;]+|--.*|\/\*.*?(\*\/|$)/g;
const CHANGES_SCHEMA = /^(CREATE|DROP|ALTER)\b/;
const MOST_TYPES_KEPT = 50;
const REHEARSAL = [
  "CREATE TABLE t (id integer NOT NULL PRIMARY KEY AUTOINCREMENT, a varchar(9) UNIQUE, b bigint CHECK (b >= 0))",
  "CREATE INDEX i ON t (b)",
  "INSERT INTO t (id, a, b) VALUES (1, 'a', 1), (2, NULL, 1)",
  "BEGIN",
  "DELETE FROM t WHERE id = 2 OR id = 3",
  "SELECT t.id, u.a FROM t LEFT JOIN t u ON t.b = u.id WHERE t.a LIKE '%a%' AND t.id > 0 ORDER BY u.a LIMIT 9",
  "ROLLBACK",
];

class WasmDatabase implements SqliteDatabase {
  private readonly handle: number;
  /** The declared types of recent statements, since finding them costs more than most statements do. */
  private readonly types = new Map<string, string[]>();
  private readonly file: MemoryFile | undefined;

  constructor(
    private readonly sqlite: WasmLibrary,
    private readonly functions: WasmFunctions,
    definitions: readonly (SqlFunction | SqlAggregate)[],
    content: Uint8Array | undefined,
  ) {
    this.file = content && sqlite.memoryFile(content);
    this.handle = sqlite.lend(new Uint8Array(4), (out) => {
      sqlite.lend(this.file?.filename ?? ":memory:", (name) => sqlite.call("open", name, out));
      return sqlite.pointerAt(out);
    });
    for (const definition of definitions) functions.addTo(this.handle, definition);
  }

  run(sql: string, params: readonly SqliteValue[]): Omit<RawResult, "changed"> {
    const { names, ...result } = this.query(sql, params);
    if (this.types.size > MOST_TYPES_KEPT || CHANGES_SCHEMA.test(sql)) this.types.clear();
    const types = result.rowCount > 0 ? (this.types.get(sql) ?? this.declaredTypes(sql)) : [];
    if (types.length > 0) this.types.set(sql, types);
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
    this.functions.thrown = undefined;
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
    return this.functions.thrown ?? sqliteError(CODE_NAMES.get(code) ?? "", message);
  }
}

/** WebAssembly is compiled as it first runs. This has that done while the project is read, before a preview waits. */
function rehearse(database: SqliteDatabase): void {
  for (const sql of REHEARSAL) database.run(sql, []);
  database.close();
}

/** sql.js, for where better-sqlite3 can't load. */
export async function wasmDriver(): Promise<SqliteDriver> {
  const library = await WasmLibrary.load();
  const shared = new WasmFunctions(library);
  rehearse(new WasmDatabase(library, shared, [], undefined));
  return (functions, aggregates, content) => new WasmDatabase(library, shared, [...functions, ...aggregates], content);
}
