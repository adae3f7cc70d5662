import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import { arithmetic, call, name, q, value } from "../expressions/build";
import { paramKey } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { batchSize } from "../fetch/batches";
import { batches, inSetOrder } from "../fetch/collections";
import { amongRows, baseQuery, equals, hasKeyOf, matching } from "../fetch/conditions";
import { assignedTo, cellOf, Computed, hasKey, heldBy, type Row, settled } from "../fetch/row";
import { fetchRows, loaded } from "../fetch/rows";
import { MAX } from "../functions/aggregates";
import { CAST } from "../functions/comparison";
import type { Steps } from "../operation";
import { mapParam, Placeholder } from "../placeholder";
import type { Query } from "../query/query";
import { annotate, filter, valuesList } from "../query/steps";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { INTEGER } from "../schema/types";
import { insert, isAutomatic, type OnConflict } from "./insert";
import { fillKey } from "./save";
import { stamp } from "./timestamps";
import { planUpdate } from "./update";

interface BulkOptions {
  readonly batchSize?: number;
  readonly onConflict?: OnConflict;
}

export function refuseInherited(model: Model): void {
  if (model.ancestors.every((ancestor) => ancestor.concrete === model.concrete)) return;
  throw new Raised("ValueError", `bulk_create() can't insert a ${model.name}, whose fields are in several tables.`);
}

/** With `order_with_respect_to`, a row that has no place yet goes to the end of its group. */
function* placeLast(model: Model, rows: readonly Row[], connection: Connection): Steps<void> {
  const group = model.field(model.declaration.orderWithRespectTo ?? "");
  if (!group || rows.length === 0) return;
  const { name: path } = group;
  const keys = inSetOrder(
    rows.map((row) => heldBy(row, group)),
    { eachInTuple: true },
  );
  const groups = valuesList(
    filter(
      baseQuery(model),
      q([
        q(
          keys.map((key) => equals(path, key)),
          "OR",
        ),
      ]),
    ),
    [{ path }],
  );
  const expression = arithmetic(call(MAX, [name("_order")]), "+", value(1n));
  const ends = yield* fetchRows(annotate(groups, [{ name: "_order__max", expression }]), connection);
  const next = new Map(ends.map((end) => [paramKey(cellOf(end, path) ?? null), cellOf(end, "_order__max")]));
  for (const row of rows.filter(({ values }) => values.get("_order") === null)) {
    const key = paramKey(heldBy(row, group));
    const place = next.get(key) ?? (connection.resolve ? 0n : new Placeholder("_order", undefined, INTEGER));
    row.values.set("_order", place);
    next.set(
      key,
      mapParam(place, (each) => (each as bigint) + 1n),
    );
  }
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
  if (connection.release.ordersBulkRows) yield* placeLast(model, rows, connection);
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
  return new Computed(dialectOf(connection).castsBulkUpdates ? call(CAST, [choice], { output: field }) : choice);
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
