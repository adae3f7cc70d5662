// Two requests at once. Both read before either writes, so the second sends the very write that the first did.

import { columnSql, tableSql } from "../../../orm/ddl/names";
import { cellReader } from "../../../orm/fields/cell";
import { Placeholder } from "../../../orm/placeholder";
import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import type { Datum } from "../../../values/datum";
import { datumKey } from "../../../values/equality";
import { valueText } from "../../report/cells";
import type { LiveDatabase, Watcher } from "../../run/live-database";
import type { Sent } from "../../run/trace";
import type { Proof, Rows } from "../row-diff";
import { escaped, runAside, sendAgain } from "./trial";

type Pending = Omit<Sent, "executed">;

const MOST_ROWS_COMPARED = 5000;

const tableOf = (model: Model, { connection }: Pending): string => escaped(tableSql(model, connection.vendor));

function writesTo(model: Model, kind: "update" | "insert", sent: Pending): boolean {
  const { statement } = sent;
  return statement.kind === kind && /"[^ ]*"/.exec(statement.sql)?.[0] === tableOf(model, sent);
}

/** A cell before two requests, after the write of the first, and after that of the second. */
type Course = readonly [Datum, Datum, Datum];

/** Repeats the first write that changes a column. */
export class DoubleUpdate implements Watcher {
  course: Course | undefined;
  /** The name of the written value, where that rests on an unknown and so is only a sample. */
  madeUp: string | undefined;
  private start: readonly (readonly Datum[])[] | undefined;

  constructor(
    private readonly database: LiveDatabase,
    private readonly field: Field,
  ) {}

  before(next: Pending): void {
    this.start = !this.course && writesTo(this.field.model, "update", next) ? this.cells(next) : undefined;
    const stored = this.start && next.statement.stores?.find(({ field }) => field === this.field)?.value;
    const parameter =
      stored instanceof Placeholder ? next.parameters.find(({ name }) => name === stored.name) : undefined;
    if (parameter?.sample) this.madeUp = parameter.name;
  }

  after(sent: Sent): void {
    const { start } = this;
    if (!start || !sent.executed?.changed) return;
    const once = this.cells(sent);
    const row = once.findIndex((cells, index) => datumKey(cells) !== datumKey(start[index] ?? []));
    if (row < 0 || !sendAgain(this.database, sent)) return;
    this.course = [start[row]?.[0] ?? null, once[row]?.[0] ?? null, this.cells(sent)[row]?.[0] ?? null];
  }

  private cells(sent: Pending): readonly (readonly Datum[])[] {
    const { field } = this;
    const order = escaped(field.model.keyFields.map(columnSql).join(", "));
    const sql = `SELECT ${escaped(columnSql(field))} FROM ${tableOf(field.model, sent)} ORDER BY ${order} LIMIT ${MOST_ROWS_COMPARED}`;
    const columns = [{ name: field.name, type: field, read: cellReader(field, sent.connection, true) }];
    return runAside(this.database, { kind: "select", sql, columns })?.rows ?? [];
  }
}

/** Undefined where the second write had an effect of its own. */
export function lostWrite({ name }: Field, written: Course | undefined, fixed: Course | undefined): Proof | undefined {
  if (!written || datumKey(written[1]) !== datumKey(written[2])) return undefined;
  const table = (course: Course | undefined): Rows => ({
    columns: ["step", name],
    rows: ["A and B read", "A writes", "B writes"].flatMap((step, index) =>
      course ? [[step, course[index] ?? null]] : [],
    ),
  });
  const [start, , end] = written.map(valueText);
  const outcome = fixed ? `Once fixed it ends as ${valueText(fixed[2])}.` : "One of the two changes is lost.";
  return {
    summary: `Run as two requests that both read before either writes, \`${name}\` goes from ${start} to ${end}. ${outcome}`,
    written: table(written),
    fixed: table(fixed),
  };
}

/** Empties the table before a `get_or_create()`, and repeats its INSERT. */
export class DoubleInsert implements Watcher {
  proof: Proof | undefined;
  private isEmptied = false;

  constructor(
    private readonly database: LiveDatabase,
    private readonly model: Model,
  ) {}

  before(next: Pending): void {
    if (this.isEmptied || next.statement.query?.model.concrete !== this.model) return;
    this.isEmptied = true;
    runAside(this.database, { kind: "delete", sql: `DELETE FROM ${tableOf(this.model, next)}` });
  }

  after(sent: Sent): void {
    const { database, model } = this;
    if (!this.isEmptied || this.proof || !sent.executed || !writesTo(model, "insert", sent)) return;
    const found = (): bigint =>
      BigInt(runAside(database, { kind: "select", sql: `SELECT 1 FROM ${tableOf(model, sent)}` })?.rowCount ?? 0);
    const once = found();
    const twice = sendAgain(database, sent) ? found() : once;
    if (twice === once) return;
    const columns = ["step", "rows"];
    this.proof = {
      summary: `Run as two requests that both look before either inserts, it leaves ${twice} equal rows.`,
      written: {
        columns,
        rows: [
          ["A and B look", 0n],
          ["A inserts", once],
          ["B inserts", twice],
        ],
      },
      fixed: { columns, rows: [] },
    };
  }
}
