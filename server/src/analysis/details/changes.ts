import type { Connection } from "../../orm/connection";
import { cellReader } from "../../orm/fields/cell";
import type { Statement } from "../../orm/operation";
import type { Model } from "../../orm/schema/model";
import type { Schema } from "../../orm/schema/schema";
import { tableName } from "../../orm/schema/table-name";
import { quote } from "../../orm/sql/fragment";
import type { Executed } from "../../scratch/types";
import { pythonRepr } from "../../values/repr";
import type { Change, ExplainedRows } from "../answers";
import type { LiveDatabase, Watcher } from "../run/live-database";
import { WRITTEN_TABLE, type Sent } from "../run/trace";
import { explainedRows } from "./rows";

const MOST_ROWS_COMPARED = 5000;

function wholeTable(model: Model, connection: Connection): Statement {
  const names = (fields: readonly { column?: string }[]): string =>
    fields.map(({ column = "" }) => quote(column)).join(", ");
  const from = quote(tableName(model, connection.vendor));
  const sql = `SELECT ${names(model.ownColumns)} FROM ${from} ORDER BY ${names(model.keyFields)} LIMIT ${MOST_ROWS_COMPARED + 1}`;
  const columns = model.ownColumns.map((type) => ({
    name: type.column,
    type,
    read: cellReader(type, connection, true),
  }));
  return { kind: "select", sql: sql.replaceAll("%", "%%"), params: [], columns };
}

/** Reads a table before and after each write, to find the rows that it makes different. */
export class ChangeWatcher implements Watcher {
  readonly changes = new Map<Sent, Change>();
  private pending: { readonly reading: Statement; readonly rows: Executed | Error } | undefined;

  constructor(
    private readonly run: LiveDatabase,
    private readonly schema: Schema,
    private readonly limit: number,
  ) {}

  before({ statement, connection }: Sent): void {
    const table = statement.kind === "select" ? undefined : WRITTEN_TABLE.exec(statement.sql)?.[1];
    const model = table === undefined ? undefined : this.schema.withTable(table);
    const reading = model && wholeTable(model, connection);
    this.pending = reading && { reading, rows: this.run.aside(reading) };
  }

  after(sent: Sent): void {
    if (!this.pending || !sent.executed?.changed) return;
    const { reading, rows: before } = this.pending;
    const after = this.run.aside(reading);
    if (before instanceof Error || after instanceof Error) return;
    const onlyIn = (own: Executed, other: Executed): ExplainedRows & { rowCount: number } => {
      const known = new Set(other.driverRows.map((row) => pythonRepr(row)));
      const isKept = own.driverRows.map((row) => !known.has(pythonRepr(row)));
      const kept = (_: unknown, index: number): boolean => isKept[index] === true;
      const rows = { ...own, rows: own.rows.filter(kept), driverRows: own.driverRows.filter(kept) };
      return { ...explainedRows(rows, reading.columns, sent.connection, this.limit), rowCount: rows.rows.length };
    };
    this.changes.set(
      sent,
      Math.max(before.rowCount, after.rowCount) > MOST_ROWS_COMPARED
        ? { reason: `The table has over ${MOST_ROWS_COMPARED} rows, too many to show what changes.` }
        : { before: onlyIn(before, after), after: onlyIn(after, before) },
    );
  }
}
