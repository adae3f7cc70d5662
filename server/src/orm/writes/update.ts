import { assuming } from "../../values/assumptions";
import { blaming, Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Connection } from "../connection";
import { keyword, where } from "../expressions/build";
import type { Keyword } from "../expressions/nodes";
import { hasAggregate } from "../expressions/properties";
import { groupBy } from "../fetch/collections";
import { among, matching } from "../fetch/conditions";
import { type Assigned, Computed, resolved } from "../fetch/row";
import type { Statement, Steps } from "../operation";
import { type Param, Placeholder } from "../placeholder";
import { addCondition } from "../query/filter";
import { writtenJoins } from "../query/from";
import { clearOrdering } from "../query/ordering";
import { selectOnly } from "../query/projection";
import { draftOf, edit, isPath, newQuery, type Query } from "../query/query";
import { type Field, isField } from "../schema/field";
import type { Model } from "../schema/model";
import { tableName } from "../schema/table-name";
import { joined, parameter, quote, raw, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { withClause } from "../statements/ctes";
import { fetchOf } from "../statements/select";
import { writerFor } from "../statements/select-sql";
import { type Returning, returningClause, takeReturned } from "./returning";
import { bindStored, computedSql, storedParameter, whereClause, withColumnType } from "./stored";

export interface Change {
  readonly field: Field;
  readonly value: Assigned;
  readonly span?: Span;
}

/** An older Django's check lets a relation without a column through to an UPDATE, and then trips over it. */
export function relationRefusal({ release }: Model): string {
  return release.checksUpdatedRelations ? "FieldError" : "AttributeError";
}

/** The rows of `query` and their new values, with the expressions bound. */
interface Update {
  readonly query: Query;
  readonly changes: readonly Change[];
  readonly returning?: Returning;
}

function bound(query: Query, changes: readonly Change[]): Update {
  const draft = draftOf(query);
  const bind = ({ field, value }: Change): Assigned =>
    value instanceof Computed ? bindStored(draft, field, value) : value;
  const written = changes.filter(({ field }) => !field.generated);
  return { changes: written.map((change) => ({ ...change, value: bind(change) })), query: draft };
}

function assignment({ field, value, span }: Change, writer: Writer): Sql {
  const { connection } = writer;
  const name = quote(field.column ?? "");
  if (value instanceof Computed) return sql`${name} = ${withColumnType(field, computedSql(value, writer), connection)}`;
  const param = blaming(span, () => storedParameter(field, resolved(value, connection), connection));
  if (connection.release.bindsStoredValues)
    return sql`${name} = ${withColumnType(field, parameter(param), connection)}`;
  const mayBeNone =
    param instanceof Placeholder && field.null && !(isField(param.type) && param.type !== field && !param.type.null);
  if (mayBeNone) {
    connection.assume(assuming("noNoneStored"));
  }
  return sql`${name} = ${param === null ? raw("NULL") : withColumnType(field, parameter(param), connection)}`;
}

function* run({ query, changes, returning }: Update, connection: Connection): Steps<number> {
  if (changes.length === 0) return 0;
  const writer = writerFor(query, connection);
  const assignments = joined(changes.map((change) => assignment(change, writer)));
  const condition = whereClause(writer);
  if (!condition) return 0;
  const clause = returning && returningClause(query.model, returning.fields, connection);
  const body = sql`UPDATE ${quote(tableName(query.model, connection.vendor))} SET ${assignments}${condition}`;
  const written = joined([withClause(writer) ?? [], body, clause?.text ?? []].flat(), " ");
  const stores = changes.flatMap(({ field, value }) => (value instanceof Computed ? [] : { field, value }));
  const computes = changes.flatMap(({ value }) => (value instanceof Computed ? value.expression : []));
  const statement: Statement = {
    kind: "update",
    sql: written.text,
    params: written.params,
    written,
    query,
    stores,
    computes,
  };
  const outcome = yield { ...statement, ...(clause && { columns: clause.columns }) };
  if (returning) takeReturned(returning, outcome);
  return outcome.changed;
}

/** The query with nothing selected but these fields. */
function keysOf(query: Query, paths: string[]): Query {
  return edit(query, (draft) => {
    clearOrdering(draft);
    selectOnly(draft, paths);
  });
}

/** The query with its conditions replaced, and no joins left in use. */
function restricted(query: Query, condition: Keyword): Query {
  return edit(query, (draft) => {
    draft.where = where([]);
    addCondition(draft, condition);
  });
}

/** An ancestor that isn't reached through primary keys alone has keys of its own. */
const sharesKey = (model: Model, ancestor: Model): boolean => model.linksTo(ancestor).every((link) => link.primaryKey);

/** Changes to inherited fields take an UPDATE of each table, so the keys are read first. */
function* runAcrossTables(own: Update, inherited: Map<Model, Change[]>, connection: Connection): Steps<number> {
  const { model } = own.query;
  const apart = [...inherited.keys()].filter((ancestor) => !sharesKey(model, ancestor));
  const { statement } = fetchOf(
    keysOf(
      own.query,
      [model, ...apart].map(({ pk }) => pk.name),
    ),
    connection,
  );
  const rows = statement ? (yield statement).rows : [];
  const keys = (index: number): Param[] => rows.map((cells) => cells[index] ?? null);
  const counts = [yield* run({ ...own, query: restricted(own.query, among("pk", keys(0))) }, connection)];
  for (const [ancestor, changes] of inherited) {
    const query = matching(newQuery(ancestor), among("pk", keys(apart.indexOf(ancestor) + 1)));
    counts.push(yield* run(bound(query, changes), connection));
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
  const inherited = groupBy(changes, ({ field }) => field.model.concrete);
  const once = bound(query, inherited.get(query.model.concrete) ?? []);
  // Django binds the values for the model's own table twice, which puts brackets round the conditions in them.
  const own = { ...bound(once.query, once.changes), returning };
  inherited.delete(query.model.concrete);
  refuseAggregateOrdering(query);
  const rows = edit(own.query, (draft) => selectOnly(draft, []));
  return function* (connection) {
    if (inherited.size > 0) return yield* runAcrossTables({ ...own, query: rows }, inherited, connection);
    if (writtenJoins(rows.from).length === 0) return yield* run({ ...own, query: rows }, connection);
    const inner = { ...keysOf(rows, [query.model.pk.name]), ctes: [] };
    const condition = keyword("pk__in", { kind: "subquery", form: "queryset", query: inner });
    return yield* run({ ...own, query: restricted(rows, condition) }, connection);
  };
}
