import type { Connection } from "../connection";
import { column } from "../expressions/build";
import type { Row } from "../fetch/row";
import type { Outcome, ResultColumn } from "../operation";
import type { ColumnField } from "../schema/field";
import type { Model } from "../schema/model";
import { tableName } from "../schema/table-name";
import { quote } from "../sql/fragment";
import { resultColumn } from "../statements/columns";

/** The fields that a write reads back, and the rows that are given their values. */
export interface Returning {
  readonly fields: readonly ColumnField[];
  readonly rows: readonly Row[];
}

/** Undefined where there are no fields. */
export function returningClause(
  model: Model,
  fields: readonly ColumnField[],
  connection: Connection,
): { readonly text: string; readonly columns: ResultColumn[] } | undefined {
  if (fields.length === 0) return undefined;
  const table = quote(tableName(model, connection.vendor));
  return {
    text: `RETURNING ${fields.map((field) => `${table}.${quote(field.column)}`).join(", ")}`,
    columns: fields.map((field) => resultColumn(field.column, column(model, field), connection)),
  };
}

export function takeReturned({ fields, rows }: Returning, outcome: Outcome): void {
  rows.forEach((row, index) => {
    const cells = outcome.rows[index];
    if (cells) fields.forEach((field, position) => row.values.set(field.attname, cells[position] ?? null));
  });
}
