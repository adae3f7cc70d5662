/** Turns the findings of a search into the list of its writes and signals. Nothing is sent here. */

import { paramKey } from "../../expressions/identity";
import { batches, groupBy, rowsInSetOrder } from "../../fetch/collections";
import { amongRows, matching } from "../../fetch/conditions";
import type { Row } from "../../fetch/row";
import { newQuery, type Query } from "../../query/query";
import { combine } from "../../query/steps";
import type { Model } from "../../schema/model";
import type { Change } from "../update";
import { type Finding, findingsOf } from "./findings";
import { byPrimaryKey, tableOrder } from "./order";

/** A write that names its rows by primary key names at most this many. */
const KEYS_AT_ONCE = 100;

export type Action =
  | { readonly kind: "pre_delete" | "post_delete"; readonly rows: readonly Row[] }
  | { readonly kind: "update"; readonly query: Query; readonly change: Change }
  | { readonly kind: "delete"; readonly query: Query };

const byKey = (model: Model, rows: readonly Row[]): Query[] =>
  batches(rows, KEYS_AT_ONCE).map((batch) => matching(newQuery(model), amongRows(batch)));

/** All that give one key one value are merged. */
function updates(findings: readonly Finding[]): Action[] {
  const groups = groupBy(
    findingsOf(findings, "assignment"),
    ({ key, value }) => `${key.model.key}.${key.name} ${paramKey(value)}`,
  );
  return [...groups.values()].flatMap((group) => {
    const [{ key, value }] = group;
    const [first, ...others] = group.flatMap(({ query }) => query ?? []);
    const unfetched = first ? [others.reduce((all, each) => combine(all, "OR", each), first)] : [];
    const fetched = byKey(key.model, rowsInSetOrder(group.flatMap(({ rows }) => rows ?? [])));
    return [...unfetched, ...fetched].map((query): Action => ({
      kind: "update",
      query,
      change: { field: key, value },
    }));
  });
}

/** The fetched rows of each model, lowest key first. A model that only restricts still takes up a turn. */
function tables(findings: readonly Finding[]): { readonly model: Model; readonly rows: readonly Row[] }[] {
  const placed = findingsOf(findings, "rows", "restricted");
  const models = new Set(placed.map((each) => (each.kind === "rows" ? each.model : each.key.model)));
  const found = groupBy(findingsOf(findings, "rows"), ({ model }) => model);
  const precedences = placed.flatMap(({ precedence }) => precedence ?? []);
  return tableOrder([...models], precedences).map((model) => ({
    model,
    rows: (found.get(model) ?? []).flatMap(({ rows }) => rows).sort(byPrimaryKey),
  }));
}

export function schedule(findings: readonly Finding[]): Action[] {
  const fetched = tables(findings).filter(({ rows }) => rows.length > 0);
  const deletes = (queries: readonly Query[]): Action[] => queries.map((query) => ({ kind: "delete", query }));
  return [
    ...fetched.map(({ rows }): Action => ({ kind: "pre_delete", rows })),
    ...deletes(findingsOf(findings, "query").map(({ query }) => query)),
    ...updates(findings),
    ...fetched.flatMap(({ model, rows }): Action[] => {
      const highestFirst = rows.toReversed();
      return [...deletes(byKey(model, highestFirst)), { kind: "post_delete", rows: highestFirst }];
    }),
  ];
}
