import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { DIALECTS } from "../dialects/dialects";
import { call, q, value } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import { batches } from "../fetch/collections";
import { amongRows, hasKeyOf, matching } from "../fetch/conditions";
import { assignedTo, Computed, hasKey, type Row, settled } from "../fetch/row";
import { loaded } from "../fetch/rows";
import { CAST } from "../functions/comparison";
import type { Steps } from "../operation";
import type { Query } from "../query/query";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { insert, isAutomatic, type OnConflict } from "./insert";
import { fillKey } from "./save";
import { stamp } from "./timestamps";
import { planUpdate } from "./update";

/** SQLite's limit on the terms of a compound SELECT. */
const MOST_SINGLE_VALUES = 500;

/** How many rows go into one statement, where each takes this many parameters. */
export function batchSize(width: number, rows: number, connection: Connection, asked = Infinity): number {
  const { mostParameters } = DIALECTS[connection.vendor];
  if (mostParameters === undefined || width === 0) return Math.max(1, Math.min(rows, asked));
  return Math.max(1, Math.min(width === 1 ? MOST_SINGLE_VALUES : Math.floor(mostParameters / width), asked));
}

export interface BulkOptions {
  readonly batchSize?: number;
  readonly onConflict?: OnConflict;
}

export function refuseInherited(model: Model): void {
  if (model.ancestors.every((ancestor) => ancestor.concrete === model.concrete)) return;
  throw new Raised("ValueError", `bulk_create() can't insert a ${model.name}, whose fields are in several tables.`);
}

/** `bulk_create()`. Gives the rows as they are afterwards. */
export function* bulkCreate(
  model: Model,
  instances: readonly Row[],
  options: BulkOptions,
  connection: Connection,
): Steps<Row[]> {
  const rows = instances.map((instance) => settled(instance, connection));
  const columns = model.columns.filter((field) => !field.generated);
  for (const row of rows) {
    fillKey(row, model);
    stamp(row, columns, true, connection);
  }
  const isKeyed = (row: Row): boolean => hasKey(row) && !(assignedTo(row, model.pk) instanceof Computed);
  const groups = [
    { group: rows.filter(isKeyed), fields: columns },
    { group: rows.filter((row) => !isKeyed(row)), fields: columns.filter((field) => !isAutomatic(field)) },
  ];
  for (const { group, fields } of groups) {
    for (const batch of batches(group, batchSize(fields.length, group.length, connection, options.batchSize))) {
      yield* insert({ model: model.concrete, fields, rows: batch, onConflict: options.onConflict }, connection);
    }
  }
  return rows;
}

function* choiceByKey(field: Field, rows: readonly Row[], connection: Connection): Steps<Computed> {
  const branches: Expr[] = [];
  for (const row of rows) {
    const assigned = assignedTo(row, field);
    const result =
      assigned instanceof Computed ? assigned.expression : value(yield* loaded(row, field, connection), field);
    branches.push({ kind: "when", condition: q([hasKeyOf(row)]), result });
  }
  const choice: Expr = { kind: "case", branches, otherwise: value(null), output: field };
  return new Computed(connection.vendor === "postgresql" ? call(CAST, [choice], { output: field }) : choice);
}

/** `bulk_update()`. Gives the number of rows that it changes. */
export function* bulkUpdate(
  query: Query,
  instances: readonly Row[],
  fields: readonly Field[],
  options: BulkOptions,
  connection: Connection,
): Steps<number> {
  const rows = instances.map((instance) => settled(instance, connection));
  const width = 2 * query.model.keyFields.length + fields.length;
  let changed = 0;
  for (const batch of batches(rows, batchSize(width, rows.length, connection, options.batchSize))) {
    const changes = [];
    for (const field of fields) changes.push({ field, value: yield* choiceByKey(field, batch, connection) });
    changed += yield* planUpdate(matching(query, amongRows(batch)), changes)(connection);
  }
  return changed;
}
