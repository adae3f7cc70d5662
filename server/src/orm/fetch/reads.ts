import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { keyword } from "../expressions/build";
import type { Operand } from "../expressions/nodes";
import type { Steps } from "../operation";
import type { Selection } from "../prefetch/lookup";
import { prefetch } from "../prefetch/prefetch";
import { isSliced, type Ordering, type Query } from "../query/query";
import { isOrdered, orderBy, reverse, slice } from "../query/steps";
import { type Field, partsOf } from "../schema/field";
import { sourceField } from "../schema/relations";
import { fetchOf } from "../statements/select";
import { mostParameters } from "./batches";
import { batches } from "./collections";
import { listOf, matching } from "./conditions";
import { refuseField } from "./names";
import { type Row, settled } from "./row";
import { checkTupleNames, type RowForm } from "./row-forms";
import { fetchRows, loaded, narrowedToOne, soleRow } from "./rows";

/** The instance that a related manager's rows point at, through `key`. */
export interface Owner {
  readonly key: Field;
  /** Present where prefetching may go on from it. */
  readonly row?: Row;
  /** Its database, where rows of the one that is read may not point at it. */
  readonly foreignDatabase?: string;
}

type Fetched = Selection & { readonly pointsAt?: Owner; readonly form?: RowForm };

/** Django reads each row's key to hand it its owner, which takes a statement where the key is deferred. */
function* attachOwner(
  rows: readonly Row[],
  { key, row: owner, foreignDatabase }: Owner,
  connection: Connection,
): Steps<void> {
  const known = owner && settled(owner, connection);
  const parts = partsOf(sourceField(key));
  for (const row of rows.filter(({ related }) => !related.has(key.name))) {
    if (connection.release.skipsDeferredOwners && parts.some(({ attname }) => !row.values.has(attname))) continue;
    for (const part of parts) yield* loaded(row, part, connection);
    if (foreignDatabase !== undefined) {
      const problem = `These rows can't point at an object from the database "${foreignDatabase}", unless a router allows the relation.`;
      throw new Raised("ValueError", problem);
    }
    if (known) row.related.set(key.name, known);
  }
}

/** `iterator()`, which prefetches for one chunk of rows at a time. */
export function* fetchInChunks(
  { query, prefetches, pointsAt, form }: Fetched,
  size: number,
  connection: Connection,
): Steps<Row[]> {
  if (form === "named") checkTupleNames(fetchOf(query, connection).entries.map(([name]) => name));
  const rows = yield* fetchRows(query, connection);
  if (query.valueNames !== undefined) return rows;
  if (pointsAt) yield* attachOwner(rows, pointsAt, connection);
  for (const chunk of size < rows.length ? batches(rows, size) : [rows]) yield* prefetch(chunk, prefetches, connection);
  return rows;
}

export function fetchAll(selection: Fetched, connection: Connection): Steps<Row[]> {
  return fetchInChunks(selection, Infinity, connection);
}

export function* fetchOne(selection: Selection, connection: Connection): Steps<Row> {
  const { query } = selection;
  return soleRow(yield* fetchAll({ ...selection, query: narrowedToOne(query) }, connection), query.model);
}

function refuseOrderingByKey({ groupBy, model }: Query, method: string): void {
  if (groupBy === undefined || groupBy === "selected") return;
  const sources = groupBy.map((key) => (key.kind === "selected" ? key.source : key));
  const holds = (field: Field): boolean => sources.some((key) => "field" in key && key.field === field);
  if (holds(model.pk) || model.keyFields.every(holds)) return;
  throw new Raised(
    groupBy.every(({ kind }) => kind === "column") ? "TypeError" : "AttributeError",
    `${method}() would order these groups by primary key, which splits them. Add order_by().`,
  );
}

/** What `first()` or `last()` fetches. */
export function endOf(query: Query, end: "first" | "last"): Query {
  if (isOrdered(query) || (query.model.release.keepsClearedOrdering && !query.usesMetaOrdering))
    return slice(end === "first" ? query : reverse(query), null, 1n);
  refuseOrderingByKey(query, end);
  return slice(orderBy(query, [{ path: end === "first" ? "pk" : "-pk" }]), null, 1n);
}

/** What `earliest()` or `latest()` gets its row from. */
export function extremeOf(query: Query, end: "earliest" | "latest", given: readonly Ordering[]): Query {
  if (isSliced(query)) throw new Raised("TypeError", `${end}() can't reorder a queryset that has been sliced.`);
  const { latestBy = [], name } = query.model.declaration;
  const ordering = given.length > 0 ? given : latestBy.map((path) => ({ path }));
  if (ordering.length === 0) {
    throw new Raised("ValueError", `${end}() needs the names of fields, because ${name}.Meta has no get_latest_by.`);
  }
  const ordered = orderBy(end === "latest" ? reverse(query) : query, ordering);
  return slice(ordered, null, 1n);
}

/** `in_bulk()`, in as many statements as the database's limit on parameters takes. */
export function* fetchInBulk(
  selection: Selection,
  path: string,
  keys: readonly Operand[],
  connection: Connection,
): Steps<Row[]> {
  const rows: Row[] = [];
  const size = Math.floor(mostParameters(connection) / (path === "pk" ? selection.query.model.keyFields.length : 1));
  for (const batch of batches(keys, Math.max(1, Math.min(keys.length, size)))) {
    const query = matching(selection.query, keyword(`${path}__in`, listOf(batch)));
    rows.push(...(yield* fetchAll({ ...selection, query }, connection)));
  }
  return rows;
}

/** Whether `in_bulk()` may key its result by this field. */
export function isUniqueKey({ model, distinctOn }: Query, name: string): boolean {
  if (name === "pk" || (distinctOn.length === 1 && distinctOn[0]?.path === name)) return true;
  const field = model.field(name);
  if (!field) return refuseField("FieldDoesNotExist", model, name, undefined);
  const isConstrained = (model.declaration.constraints ?? []).some(
    (each) => each.kind === "unique" && !each.condition && each.fields.length === 1 && each.fields[0] === name,
  );
  return field.unique === true || field.primaryKey === true || isConstrained;
}
