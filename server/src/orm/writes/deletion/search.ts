/** Walks the plan's edges depth first over real rows. It only reads, and lists what it finds. */

import { assuming } from "../../../values/assumptions";
import { Undecidable } from "../../../values/errors";
import type { Connection } from "../../connection";
import { batchSize } from "../../fetch/batches";
import { batches } from "../../fetch/collections";
import { fetchAll } from "../../fetch/reads";
import { isStandIn, type Row } from "../../fetch/row";
import { fetchRows } from "../../fetch/rows";
import type { Steps } from "../../operation";
import { only } from "../../query/steps";
import type { Field } from "../../schema/field";
import type { Model } from "../../schema/model";
import { relatedModel } from "../../schema/relations";
import { type Finding, nameOf } from "./findings";
import type { DeleteOptions } from "./options";
import { type Edge, type EdgeOf, edgesFrom, parentEdges } from "./plan";
import { genericReferrers, parentRows, referrers } from "./queries";

/** An edge that is still to be followed, with as many rows as fit into one statement. */
interface Task {
  readonly edge: Edge;
  readonly from: Model;
  readonly rows: readonly Row[];
  /** The position of the finding that these rows came from. */
  readonly origin: number;
}

function batchesFor(edge: Edge, rows: readonly Row[], connection: Connection): (readonly Row[])[] {
  if (edge.kind === "parent" || edge.kind === "generic") return [rows];
  return batches(rows, batchSize(edge.kind === "delete" ? edge.keys.length : 1, rows.length, connection));
}

function* fetched(
  { key, rule, columns }: EdgeOf<"fetch">,
  from: readonly Row[],
  connection: Connection,
): Steps<Finding[]> {
  const whole = yield* referrers(key.model, [key], from, connection);
  // A base manager that joins other rows needs the keys to them.
  const paths = whole.selectRelated ? undefined : columns?.map((path) => ({ path }));
  const rows = yield* fetchRows(paths ? only(whole, paths) : whole, connection);
  yield* key.model.declaration.managers?.prefetchAsBase?.(rows, connection) ?? [];
  if (rows.length === 0) return [];
  const precedence = { first: key.model, then: relatedModel(key) };
  if (rule.kind === "SET") return [{ kind: "assignment", key, value: rule.value(), rows }];
  if (rule.kind === "CASCADE") return [{ kind: "rows", model: key.model, rows, ...(!key.null && { precedence }) }];
  if (!rows.some(isStandIn)) {
    return [rule.kind === "PROTECT" ? { kind: "protected", key } : { kind: "restricted", key, rows, precedence }];
  }
  connection.assume(assuming("notProtected", key.model.name, key.name, rule.kind));
  return [];
}

function* follow({ edge, from, rows }: Task, connection: Connection): Steps<Finding[]> {
  switch (edge.kind) {
    case "parent": {
      const precedence = { first: from, then: edge.model };
      return [{ kind: "rows", model: edge.model, rows: yield* parentRows(edge, rows, connection), precedence }];
    }
    case "fetch":
      return yield* fetched(edge, rows, connection);
    case "update": {
      const query = yield* referrers(edge.key.model, [edge.key], rows, connection);
      return [{ kind: "assignment", key: edge.key, value: edge.value(), query }];
    }
    case "delete":
      return [{ kind: "query", query: yield* referrers(edge.model, edge.keys, rows, connection) }];
    case "generic": {
      const query = genericReferrers(edge.relation, rows);
      if (!edge.fetches) return [{ kind: "query", query }];
      const found = yield* fetchAll({ query, prefetches: [] }, connection);
      return found.length > 0 ? [{ kind: "rows", model: query.model, rows: found }] : [];
    }
    case "unknown":
      throw new Undecidable(`the on_delete of \`${edge.key.model.name}.${edge.key.name}\` is not known`);
  }
}

/** All that deleting these rows of one model comes to. */
export function* search(
  rows: readonly Row[],
  { hasReceivers, keepParents, listener }: DeleteOptions,
  connection: Connection,
): Steps<Finding[]> {
  const findings: Finding[] = [];
  const pending: Task[] = [];
  const seen = new Set<string>();
  /** Rows that only stand in for a result never run out, so each relation is followed from one lot of them. */
  const followedDry = new Map<Field, number>();
  let lastProtected = -1;

  function note(finding: Finding, onward: (model: Model) => readonly Edge[]): void {
    const origin = findings.length;
    if (finding.kind === "protected") lastProtected = origin;
    if (finding.kind !== "rows") return void findings.push(finding);
    const { model } = finding;
    if (!connection.resolve && finding.rows.some(isStandIn)) connection.assume(assuming("cascadeFindsRows"));
    if (hasReceivers(model) && !listener) connection.assume(assuming("quietDeleteReceivers"));
    // A row that a join repeats is deleted once, but each copy takes up room in a batch.
    const unseen = finding.rows.filter((row) => !seen.has(nameOf(row)));
    findings.push({ ...finding, rows: unseen.filter((row) => !seen.has(nameOf(row)) && seen.add(nameOf(row))) });
    if (unseen.length === 0) return;
    const tasks = onward(model).flatMap((edge) =>
      batchesFor(edge, unseen, connection).map((batch) => ({ edge, from: model, rows: batch, origin })),
    );
    pending.push(...tasks.toReversed());
  }

  function isSkipped({ edge, rows: near, origin }: Task): boolean {
    // Above a protected row the remaining keys are still read, but nothing is prepared for deleting.
    if (edge.kind === "delete" || edge.kind === "generic") return lastProtected > origin;
    if (edge.kind === "parent" || !near.some(isStandIn)) return false;
    if (!followedDry.has(edge.key)) followedDry.set(edge.key, origin);
    return followedDry.get(edge.key) !== origin;
  }

  if (rows[0])
    note({ kind: "rows", model: rows[0].model, rows }, (model) => edgesFrom(model, hasReceivers, keepParents));
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (isSkipped(next)) continue;
    // A child's edges include the keys to its ancestors, so from a parent the way leads only further up.
    const onward = next.edge.kind === "parent" ? parentEdges : (model: Model) => edgesFrom(model, hasReceivers);
    for (const finding of yield* follow(next, connection)) note(finding, onward);
  }
  return findings;
}
