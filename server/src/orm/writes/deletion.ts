import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import type { Connection } from "../connection";
import { paramKey } from "../expressions/identity";
import { batches, groupBy, inSetOrder } from "../fetch/collections";
import { among, amongRows, matching } from "../fetch/conditions";
import { heldBy, keyOf, type Row, settled } from "../fetch/row";
import type { Steps } from "../operation";
import { type Param, Placeholder } from "../placeholder";
import type { Prefetch } from "../prefetch/prefetch";
import { clearOrdering } from "../query/ordering";
import { edit, newQuery, type Query } from "../query/query";
import { combine, refuseCombined, refuseSliced } from "../query/steps";
import type { Model } from "../schema/model";
import { Cascade, type DeleteOptions } from "./cascade";
import { deleteMatching } from "./delete";
import { planUpdate } from "./update";

/** How many keys Django puts in one statement. */
const KEYS_AT_ONCE = 100;

function compare(first: Param, second: Param): number {
  if (first instanceof Placeholder || second instanceof Placeholder) return 0;
  if (first instanceof Decimal && second instanceof Decimal) return first.compare(second);
  const [left, right] =
    typeof first === "bigint" && typeof second === "bigint" ? [first, second] : [pythonStr(first), pythonStr(second)];
  return left === right ? 0 : left < right ? -1 : 1;
}

function byKey(first: Row, second: Row): number {
  const others = keyOf(second);
  return keyOf(first).reduce<number>((order, part, index) => order || compare(part, others[index] ?? null), 0);
}

/** Each model after those that it waits for; in the order found where they wait for each other. */
function deletionOrder({ doomed, waitsFor }: Cascade): Model[] {
  const models = [...doomed.keys()];
  const ordered: Model[] = [];
  const isDone = (other: Model): boolean => ordered.some((model) => model.concrete === other);
  while (ordered.length < models.length) {
    const before = ordered.length;
    for (const model of models) {
      if (!ordered.includes(model) && [...(waitsFor.get(model.concrete) ?? [])].every(isDone)) ordered.push(model);
    }
    if (ordered.length === before) return models;
  }
  return ordered;
}

function* reassign({ reassignments }: Cascade, connection: Connection): Steps<void> {
  const groups = groupBy(reassignments, ({ field, value }) => `${field.model.key}.${field.name} ${paramKey(value)}`);
  for (const group of groups.values()) {
    const changes = group.slice(0, 1);
    const queries = group.flatMap(({ query }) => query ?? []);
    if (queries.length > 0)
      yield* planUpdate(
        queries.reduce((all, each) => combine(all, "OR", each)),
        changes,
      )(connection);
    const rows = group.flatMap((each) => each.rows);
    const model = rows[0]?.model;
    if (!model) continue;
    for (const keys of batches(inSetOrder(rows.map((row) => heldBy(row, model.pk))), KEYS_AT_ONCE)) {
      yield* planUpdate(matching(newQuery(model), among("pk", keys)), changes)(connection);
    }
  }
}

/** How many rows of each model a deletion removes, in the order in which it comes to them. */
export type Deleted = ReadonlyMap<Model, number>;

function* carryOut(cascade: Cascade, { listener }: DeleteOptions, connection: Connection): Steps<Deleted> {
  yield* cascade.checkRestrictions();
  const deleted = new Map<Model, number>();
  function* remove(query: Query): Steps<void> {
    const count = yield* deleteMatching(query, connection);
    if (count > 0) deleted.set(query.model, (deleted.get(query.model) ?? 0) + count);
  }
  const doomed = deletionOrder(cascade).map((model) => ({
    model,
    rows: [...(cascade.doomed.get(model)?.values() ?? [])].sort(byKey),
  }));
  const all = doomed.flatMap(({ rows }) => rows);
  for (const row of all) listener?.announce("pre_delete", row);
  for (const query of cascade.direct) yield* remove(query);
  yield* reassign(cascade, connection);
  for (const { model, rows } of doomed) {
    const descending = rows.toReversed();
    for (const batch of batches(descending, KEYS_AT_ONCE)) yield* remove(matching(newQuery(model), amongRows(batch)));
    for (const row of descending) listener?.announce("post_delete", row);
  }
  listener?.finish(all);
  return deleted;
}

/** Checks `query.delete()`. */
export function planDelete(
  query: Query,
  options: DeleteOptions,
  prefetches: readonly Prefetch[] = [],
): (connection: Connection) => Steps<Deleted> {
  refuseCombined(query, "delete");
  refuseSliced(query, "delete");
  if (query.distinctOn.length > 0) throw new Raised("TypeError", "delete() can't follow distinct() with field names.");
  if (query.valueNames !== undefined) throw new Raised("TypeError", "delete() can't follow values() or values_list().");
  const rows = edit(query, (draft) => {
    clearOrdering(draft);
    draft.lock = undefined;
    draft.selectRelated = undefined;
  });
  return function* (connection) {
    const cascade = new Cascade(options, connection);
    yield* cascade.addQuery(rows, prefetches);
    return yield* carryOut(cascade, options, connection);
  };
}

/** `instance.delete()`. */
export function* deleteRow(row: Row, options: DeleteOptions, connection: Connection): Steps<Deleted> {
  const cascade = new Cascade(options, connection);
  yield* cascade.addRows([settled(row, connection)], options.keepParents);
  return yield* carryOut(cascade, options, connection);
}
