import type { Connection, Vendor } from "../orm/connection";
import { fillPlaceholders, inlineParameters } from "../orm/fields/literal";
import { postgresLiteral } from "../orm/fields/postgres-literal";
import { sqliteValue, type SqliteValue } from "../orm/fields/sqlite-literal";
import type { Statement } from "../orm/operation";
import type { Datum } from "../values/datum";
import { postgresReader } from "./cells/postgres";
import { sqliteReader } from "./cells/sqlite";
import type { RawResult } from "./messages";

/** What differs between the databases that previews run on. */
export interface ScratchEngine {
  readonly embedded: "sqlite" | "pglite";
  /** It starts in a moment and holds little memory, so it may be started before anyone asks. */
  readonly isLight?: boolean;
  readonly takesSnapshots?: boolean;
  /** A server can stand in for the embedded database. */
  readonly takesServer?: boolean;
  /** The embedded database sorts text by code point, where the project's own would not. */
  readonly lacksCollations?: boolean;
  /** Automatic keys come from sequences, which a rollback doesn't take back. */
  readonly hasSequences?: boolean;
  /** An automatic key is never used twice, not even one of a deleted row. */
  readonly neverReusesKeys?: boolean;
  /** Its own ways to quote, as the source of a pattern. */
  readonly quoting: string;
  /** A plan comes as a row for each node, or as one JSON document. */
  readonly planForm: "rows" | "json";
  /** The words before a statement that ask for its plan. */
  readonly explain: (kind: Statement["kind"]) => string;
  /** A statement as the driver takes it. */
  readonly bind: (sql: string, params: readonly Datum[]) => { readonly text: string; readonly values: SqliteValue[] };
  readonly reader: (type: RawResult["columns"][number]["type"], connection: Connection) => (cell: SqliteValue) => Datum;
  /** Puts a quoted instant in place of what `Now()` and `TransactionNow()` are written as. */
  readonly withClockAt: (sql: string, instant: string) => string;
  /** Makes and drops a trigger. `head` is its definition up to the action. */
  readonly trigger: (name: string, head: string, action: string) => { setUp: string[]; tearDown: string[] };
}

const SQLITE: ScratchEngine = {
  embedded: "sqlite",
  isLight: true,
  takesSnapshots: true,
  neverReusesKeys: true,
  quoting: String.raw`\x60[^\x60]*\x60|\[[^\]]*\]`,
  planForm: "rows",
  explain: () => "EXPLAIN QUERY PLAN",
  bind: (sql, params) => ({ text: fillPlaceholders(sql, params, () => "?"), values: params.map(sqliteValue) }),
  reader: sqliteReader,
  withClockAt: (sql, instant) =>
    sql.replace(/'[^']*'|"[^"]*"/g, (text, at: number) =>
      text === "'NOW'" && sql.endsWith("f', ", at) ? instant : text,
    ),
  trigger: (name, head, action) => ({ setUp: [`${head} BEGIN ${action}; END`], tearDown: [`DROP TRIGGER ${name}`] }),
};

/** Quoted text is matched too, so that a clock's name inside it is passed over. */
const POSTGRESQL_CLOCKS = /'[^']*'|"[^"]*"|\b(STATEMENT_TIMESTAMP\(\)|CURRENT_TIMESTAMP\b(?!\())/g;

const POSTGRESQL: ScratchEngine = {
  embedded: "pglite",
  takesServer: true,
  lacksCollations: true,
  hasSequences: true,
  quoting: String.raw`[eE]'(?:[^'\\]|\\.|'')*'|(\$\w*\$).*?\1`,
  planForm: "json",
  // ANALYZE runs the statement, so a write is only planned.
  explain: (kind) => (kind === "select" ? "EXPLAIN (ANALYZE, FORMAT JSON)" : "EXPLAIN (FORMAT JSON)"),
  bind: (sql, params) => ({ text: inlineParameters(sql, params, "postgresql"), values: [] }),
  reader(type, connection) {
    const read = postgresReader(type, connection);
    return (cell) => read(cell === null ? null : String(cell));
  },
  withClockAt: (sql, instant) =>
    sql.replace(POSTGRESQL_CLOCKS, (text, clock?: string) => (clock ? `(${instant}::timestamptz)` : text)),
  trigger(name, head, action) {
    const body = postgresLiteral(`BEGIN ${action}; RETURN NULL; END`);
    return {
      setUp: [
        `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS ${body}`,
        `${head} EXECUTE FUNCTION ${name}()`,
      ],
      tearDown: [`DROP FUNCTION ${name} CASCADE`],
    };
  },
};

const ENGINES: Partial<Record<Vendor, ScratchEngine>> = { sqlite: SQLITE, postgresql: POSTGRESQL };

/** Whether there is a scratch database of this kind. For the others, SQL is only compiled. */
export const isRunnable = (vendor: Vendor): boolean => vendor in ENGINES;

/** SQLite stands in for the databases that aren't run. */
export const engineOf = (vendor: Vendor): ScratchEngine => ENGINES[vendor] ?? SQLITE;
