import type { SqliteValue } from "../../../orm/fields/sqlite-literal";
import type { RawResult, Reset, SavepointAction } from "../../messages";
import { savepointSql, type Engine } from "../engine";
import type { SqliteDatabase, SqliteDriver } from "./driver";
import { AGGREGATES, FUNCTIONS } from "./functions";
import { nativeDriver } from "./native-driver";
import { snapshotOf } from "./snapshot";
import { wasmDriver } from "./wasm-driver";

const MOST_MEMORY = 1_500_000_000;

class SqliteEngine implements Engine {
  private database: SqliteDatabase;
  private isInTransaction = false;

  constructor(private readonly driver: SqliteDriver) {
    this.database = this.open();
  }

  async reset({ snapshot, caseSensitiveLike }: Reset): Promise<void> {
    const content = snapshot === undefined ? undefined : await snapshotOf(snapshot);
    this.database.close();
    this.database = this.open(content);
    if (caseSensitiveLike) this.database.run("PRAGMA case_sensitive_like = ON", []);
    this.isInTransaction = false;
  }

  build(sql: string): void {
    this.rollBack();
    this.database.run(sql, []);
  }

  execute(sql: string, params: readonly SqliteValue[]): RawResult {
    if (!this.isInTransaction) this.begin();
    const before = this.count("total_changes");
    try {
      const result = this.database.run(sql, params);
      // `changes()` leaves out what triggers and foreign keys did, as Django's count does, but outlasts its statement.
      return { ...result, changed: this.count("total_changes") > before ? this.count("changes") : 0 };
    } catch (error) {
      this.beginIfEnded();
      throw error;
    }
  }

  savepoint(action: SavepointAction, name: string): void {
    if (!this.isInTransaction) this.begin();
    for (const sql of savepointSql(action, name)) this.database.run(sql, []);
  }

  rollBack(): void {
    if (this.isInTransaction) this.database.run("ROLLBACK", []);
    this.isInTransaction = false;
  }

  /** A file's foreign keys cascade at once, and are checked at a commit, which a preview never reaches. */
  private open(content?: Buffer): SqliteDatabase {
    const database = this.driver(FUNCTIONS, AGGREGATES, content);
    database.run(`PRAGMA hard_heap_limit = ${MOST_MEMORY}`, []);
    database.run("PRAGMA temp_store = MEMORY", []);
    database.run("PRAGMA foreign_keys = ON", []);
    // In our own tables, triggers stand in for them.
    if (!content) database.run("PRAGMA recursive_triggers = ON", []);
    return database;
  }

  private begin(): void {
    this.database.run("BEGIN", []);
    this.isInTransaction = true;
  }

  /** Some failures, such as that of `INSERT OR ROLLBACK`, end the transaction. Later writes must not be kept. */
  private beginIfEnded(): void {
    try {
      this.begin();
    } catch {
      // It is still open.
    }
  }

  private count(counter: "changes" | "total_changes"): number {
    return Number(this.database.run(`SELECT ${counter}()`, []).rows[0]?.[0]);
  }
}

export async function startSqlite(): Promise<Engine> {
  return new SqliteEngine(await nativeDriver().catch(wasmDriver));
}
