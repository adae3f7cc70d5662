import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import type { Steps } from "../operation";
import type { Param } from "../placeholder";
import { withIdleRefs } from "../query/from";
import { accessorNamed, linkOneToOne } from "../prefetch/accessors";
import { isSliced, type Query } from "../query/query";
import { only, orderBy, slice } from "../query/steps";
import { type Field, partsOf } from "../schema/field";
import type { Model } from "../schema/model";
import { fetchOf, type RowShape } from "../statements/select";
import { baseQuery, hasKeyOf, matching } from "./conditions";
import { assignedTo, hasKey, heldBy, newRow, type Row } from "./row";

/** `get()` reads this many rows at most, to say how many matched. */
const GET_LIMIT = 21n;

function rowOf(shape: RowShape, cells: readonly Param[]): Row {
  const row = newRow(shape.model);
  shape.fields.forEach((index, field) => row.values.set(field.attname, cells[index] ?? null));
  for (const [accessor, inner] of shape.related) {
    const related = rowOf(inner, cells);
    row.related.set(accessor, hasKey(related) ? related : null);
  }
  return row;
}

/** What `select_related()` has joined one to one also leads back. */
function linkJoined(rows: readonly Row[], shape: RowShape): void {
  for (const [name, inner] of shape.related) {
    const accessor = accessorNamed(shape.model, name);
    const pairs = rows.flatMap((row) => [row.related.get(name) ?? []].flat().map((held) => ({ row, held })));
    if (accessor) for (const { row, held } of pairs) linkOneToOne(accessor, row, held);
    linkJoined(
      pairs.map(({ held }) => held),
      inner,
    );
  }
}

/** After `values()`, a row holds just the selected names, in their order. */
export function* fetchRows(query: Query, connection: Connection): Steps<Row[]> {
  const { statement, names, shape, computed } = fetchOf(query, connection);
  if (!statement) return [];
  const { rows } = yield statement;
  const made = rows.map((cells) => {
    const row = shape ? rowOf(shape, cells) : newRow(query.model);
    const named = shape ? computed : names.map((name, index) => [name, index] as const);
    for (const [name, index] of named) row.values.set(name, cells[index] ?? null);
    return row;
  });
  if (shape) linkJoined(made, shape);
  return made;
}

/** What `get()` fetches. */
export function narrowedToOne(query: Query): Query {
  const unordered = isSliced(query) || query.distinctOn.length > 0 ? query : orderBy(query, []);
  return slice(unordered, null, GET_LIMIT);
}

export function noSuchRow(model: Model): Raised {
  return new Raised("DoesNotExist", `No ${model.name} matches.`);
}

export function soleRow<Item>(rows: readonly Item[], model: Model): Item {
  const [row] = rows;
  if (row === undefined) throw noSuchRow(model);
  if (rows.length === 1) return row;
  const count = rows.length < GET_LIMIT ? rows.length : `More than ${GET_LIMIT - 1n}`;
  throw new Raised("MultipleObjectsReturned", `${count} rows of ${model.name} match, and get() needs exactly one.`);
}

export function* getRow(query: Query, connection: Connection): Steps<Row> {
  return soleRow(yield* fetchRows(narrowedToOne(query), connection), query.model);
}

/** What reading a deferred field fetches. */
export function deferredQuery(row: Row, field: Field): Query {
  return only(matching(baseQuery(row.model), hasKeyOf(row)), [{ path: field.attname }]);
}

/** A field's value, which takes a statement of its own where it is deferred. */
export function* loaded(row: Row, field: Field, connection: Connection): Steps<Param> {
  // A link that is None doesn't stand in for the parent's key.
  if (!row.values.has(field.attname) && (assignedTo(row, field) ?? null) === null) {
    const link = row.model.linkRepeating(field);
    const repeated = link ? yield* loaded(row, link, connection) : null;
    if (repeated !== null) return repeated;
    if (link && connection.release.refusesUnsavedDeferred)
      throw new Raised("AttributeError", `\`${field.attname}\` is deferred, and can't be loaded without a key.`);
    if (connection.loadDeferred?.(row.model, row.values, field.attname)) return heldBy(row, field);
    const fresh = yield* getRow(deferredQuery(row, field), connection);
    yield* row.model.declaration.managers?.prefetchAsBase?.([fresh], connection) ?? [];
    row.values.set(field.attname, heldBy(fresh, field));
  }
  return heldBy(row, field);
}

/** Each row's values for the parts of a field that may be composite. */
export function* tuplesFromEach(rows: readonly Row[], field: Field, connection: Connection): Steps<Param[][]> {
  const tuples: Param[][] = [];
  for (const row of rows) {
    const values: Param[] = [];
    for (const part of partsOf(field)) values.push(yield* loaded(row, part, connection));
    tuples.push(values);
  }
  return tuples;
}

export function* loadedFromEach(rows: readonly Row[], field: Field, connection: Connection): Steps<Param[]> {
  const values: Param[] = [];
  for (const row of rows) values.push(yield* loaded(row, field, connection));
  return values;
}

/**
 * A query as Django leaves it once it has been fetched: the joins that writing it added stay, unused. They take up
 * aliases, which shows where it is narrowed or becomes a subquery.
 */
export function afterFetching(query: Query, connection: Connection): Query {
  const written = query.setOperation ? undefined : fetchOf(query, connection).statement?.query;
  return written ? { ...query, from: withIdleRefs(query.from, written.from) } : query;
}
