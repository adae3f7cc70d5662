/** `update()`: which tables it writes, and how each one's rows are picked. */

import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { keyword, where } from "../expressions/build";
import type { Keyword } from "../expressions/nodes";
import { hasAggregate } from "../expressions/properties";
import { groupBy } from "../fetch/collections";
import { among, matching } from "../fetch/conditions";
import { type Assigned, Computed } from "../fetch/row";
import type { Steps } from "../operation";
import { addCondition } from "../query/filter";
import { writtenJoins } from "../query/from";
import { clearOrdering } from "../query/ordering";
import { selectOnly } from "../query/projection";
import { draftOf, edit, isPath, newQuery, type Query } from "../query/query";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { fetchOf } from "../statements/select";
import type { Returning } from "./returning";
import { bindStored } from "./stored";
import { type Change, sendUpdate, type Update } from "./update-statement";

export type { Change };

/** An older Django's check lets a relation without a column through to an UPDATE, and then trips over it. */
export function relationRefusal({ release }: Model): string {
  return release.checksUpdatedRelations ? "FieldError" : "AttributeError";
}

/** A table that an update writes. */
interface Target {
  readonly model: Model;
  readonly changes: readonly Change[];
  /** The field of the updated model that holds this table's primary key. */
  readonly key: Field;
}

/** The model's own table, even where nothing in it changes, and then those of its ancestors as the changes name them. */
export function targetsOf(model: Model, changes: readonly Change[]): [Target, ...Target[]] {
  const byTable = groupBy(changes, ({ field }) => field.model.concrete);
  const inherited = [...byTable].filter(([table]) => table !== model.concrete);
  return [
    { model, changes: byTable.get(model.concrete) ?? [], key: model.pk },
    ...inherited.map(([ancestor, its]) => {
      const sharesKey = model.linksTo(ancestor).every((link) => link.primaryKey);
      return { model: ancestor, changes: its, key: sharesKey ? model.pk : ancestor.pk };
    }),
  ];
}

function bound(query: Query, changes: readonly Change[]): Update {
  const draft = draftOf(query);
  const bind = ({ field, value }: Change): Assigned =>
    value instanceof Computed ? bindStored(draft, field, value) : value;
  const written = changes.filter(({ field }) => !field.generated);
  return { changes: written.map((change) => ({ ...change, value: bind(change) })), query: draft };
}

/** The query with nothing selected but these fields. */
function keysOf(query: Query, keys: readonly Field[]): Query {
  return edit(query, (draft) => {
    clearOrdering(draft);
    selectOnly(
      draft,
      keys.map(({ name }) => name),
    );
  });
}

/** The same update of the rows that one condition picks. The query stays, since the new values are bound to it. */
function picking(update: Update, condition: Keyword): Update {
  const query = edit(update.query, (draft) => {
    draft.where = where([]);
    addCondition(draft, condition);
  });
  return { ...update, query };
}

/** An UPDATE has no joins, so a query that needs any picks its keys in a subquery. */
function withoutJoins(update: Update): Update {
  const { query } = update;
  if (writtenJoins(query.from).length === 0) return update;
  const keys = { ...keysOf(query, [query.model.pk]), ctes: [] };
  return picking(update, keyword("pk__in", { kind: "subquery", form: "queryset", query: keys }));
}

/** One table's UPDATE may change which rows the query finds, so the keys for all of them are read first. */
function* updateEach(targets: readonly Target[], own: Update, connection: Connection): Steps<number> {
  const keys = [...new Set(targets.map(({ key }) => key))];
  const { statement } = fetchOf(keysOf(own.query, keys), connection);
  const rows = statement ? (yield statement).rows : [];
  const counts: number[] = [];
  for (const { model, changes, key } of targets) {
    const condition = among(
      "pk",
      rows.map((cells) => cells[keys.indexOf(key)] ?? null),
    );
    const update =
      model === own.query.model ? picking(own, condition) : bound(matching(newQuery(model), condition), changes);
    counts.push(yield* sendUpdate(update, connection));
  }
  return counts.find((count) => count > 0) ?? 0;
}

function refuseAggregateOrdering({ ordering, annotations }: Query): void {
  for (const { path, span } of ordering.filter(isPath)) {
    const annotation = annotations.get(path.replace(/^-/, ""));
    if (annotation && hasAggregate(annotation)) {
      throw new Raised("FieldError", `update() can't follow an ordering by the aggregate \`${path}\`.`, span);
    }
  }
}

/** Checks `query.update(…)`. The steps give the number of rows that it changes. */
export function planUpdate(
  query: Query,
  changes: readonly Change[],
  returning?: Returning,
): (connection: Connection) => Steps<number> {
  const targets = targetsOf(query.model, changes);
  const once = bound(query, targets[0].changes);
  // Django binds the values for the model's own table twice, which puts brackets round the conditions in them.
  const twice = bound(once.query, once.changes);
  refuseAggregateOrdering(query);
  const own = { ...twice, query: edit(twice.query, (draft) => selectOnly(draft, [])), returning };
  return function* (connection) {
    return yield* targets.length > 1 ? updateEach(targets, own, connection) : sendUpdate(withoutJoins(own), connection);
  };
}
