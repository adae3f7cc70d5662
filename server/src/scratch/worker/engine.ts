import type { SqliteValue } from "../../orm/fields/sqlite-literal";
import {
  MOST_CHARACTERS,
  MOST_COUNTED,
  MOST_ROWS,
  type RawResult,
  type Reset,
  type SavepointAction,
} from "../messages";

/**
 * A database, with one method for each kind of request. It throws `Raised` where Django would, and `Undecidable` for a
 * limit of ours that leaves it usable.
 */
export interface Engine {
  reset(request: Reset): void | Promise<void>;
  build(sql: string): void | Promise<void>;
  execute(sql: string, params: readonly SqliteValue[]): RawResult | Promise<RawResult>;

  savepoint(action: SavepointAction, name: string): void | Promise<void>;
  rollBack(): void | Promise<void>;
}

/** The statements that carry out an action, on SQLite and on PostgreSQL. */
export function savepointSql(action: SavepointAction, name: string): string[] {
  if (action === "set") return [`SAVEPOINT ${name}`];
  return [...(action === "undo" ? [`ROLLBACK TO ${name}`] : []), `RELEASE ${name}`];
}

/** Counts the rows and keeps the first ones. */
export function capped(
  all: Iterable<readonly SqliteValue[]>,
): Pick<RawResult, "rows" | "rowCount" | "stoppedCounting"> {
  const rows = [];
  let [rowCount, characters] = [0, 0];
  for (const row of all) {
    if (rowCount === MOST_COUNTED) return { rows, rowCount, stoppedCounting: true };
    if (++rowCount > MOST_ROWS || characters > MOST_CHARACTERS) continue;
    for (const cell of row) if (typeof cell === "string" || cell instanceof Uint8Array) characters += cell.length;
    if (characters <= MOST_CHARACTERS) rows.push(row);
  }
  return { rows, rowCount };
}
