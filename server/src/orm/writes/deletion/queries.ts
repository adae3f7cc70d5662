/** The rows at the far end of an edge. Each of these may first have to load a deferred column of the near rows. */

import type { Connection } from "../../connection";
import { q } from "../../expressions/build";
import { among, amongKeys, baseQuery, equals, matching } from "../../fetch/conditions";
import { assignedTo, heldBy, newRow, type Row } from "../../fetch/row";
import { getRow, loaded, tuplesFromEach } from "../../fetch/rows";
import type { Steps } from "../../operation";
import { contentTypeId } from "../../query/content-type";
import type { Query } from "../../query/query";
import { filter } from "../../query/steps";
import type { Field } from "../../schema/field";
import type { Model } from "../../schema/model";
import { genericColumns, relatedModel, targetField } from "../../schema/relations";
import type { EdgeOf } from "./plan";

/** The rows of `model` that point at `rows` by any of its `keys`. */
export function* referrers(
  model: Model,
  keys: readonly Field[],
  rows: readonly Row[],
  connection: Connection,
): Steps<Query> {
  const conditions = [];
  for (const key of keys) {
    conditions.push(amongKeys(key.name, yield* tuplesFromEach(rows, targetField(key), connection)));
  }
  return filter(baseQuery(model), q([q(conditions, "OR")]));
}

export function genericReferrers(relation: Field, rows: readonly Row[]): Query {
  const { contentType, objectId } = genericColumns(relation);
  const model = rows[0]?.model ?? relation.model;
  const isConcrete = relation.relation?.kind === "genericRelation" && relation.relation.forConcreteModel;
  const ids = rows.map((row) => heldBy(row, model.pk));
  return matching(
    baseQuery(relatedModel(relation)),
    equals(`${contentType.name}__pk`, contentTypeId(isConcrete ? model.concrete : model)),
    among(objectId.name, ids),
  );
}

/** A row that lacks any of its parent's columns takes a SELECT of its own. */
export function* parentRows(
  { link, model }: EdgeOf<"parent">,
  rows: readonly Row[],
  connection: Connection,
): Steps<Row[]> {
  const parents: Row[] = [];
  for (const row of rows) {
    const held = row.related.get(link.name);
    if (held && !Array.isArray(held) && held.object !== undefined) {
      parents.push(held);
      continue;
    }
    const isWhole = model.columns.every(({ attname }) => row.values.has(attname));
    const key = yield* loaded(row, link, connection);
    parents.push(
      isWhole
        ? newRow(model, [...row.values, [model.pk.attname, assignedTo(row, model.pk) ?? key]])
        : yield* getRow(matching(baseQuery(model), equals(model.pk.name, key)), connection),
    );
  }
  return parents;
}
