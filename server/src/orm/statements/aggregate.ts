import { blaming, Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { call, column, name as reference } from "../expressions/build";
import { identity, substitute } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { columnsIn, groupingKeys, hasAggregate, hasWindow, selectedNames } from "../expressions/properties";
import { descendants } from "../expressions/traverse";
import { requireType } from "../expressions/types";
import { COUNT } from "../functions/aggregates";
import { whenEmpty } from "../functions/empty";
import { oneSided } from "../lookups/sides";
import type { Statement, Steps } from "../operation";
import type { Param } from "../placeholder";
import { bind } from "../query/bind";
import { checkAlias } from "../query/naming";
import { clearIdleOrdering, clearOrdering } from "../query/ordering";
import { addAnnotation, showAnnotations } from "../query/projection";
import { type Draft, draftOf, isPath, isSliced, newQuery, type Query } from "../query/query";
import { shownAnnotations } from "../query/selection";
import { useRoot } from "../query/sources";
import { type Named, nameOf } from "../query/steps/annotating";
import { joined, sql } from "../sql/fragment";
import { sortConditions } from "./clauses";
import { resultColumn } from "./columns";
import { selectStatement, unlessEmpty } from "./select";
import { writerFor, writeSelect } from "./select-sql";

type Totals = ReadonlyMap<string, Expr>;

function byName(items: readonly Named[]): Map<string, Named> {
  const keywordsFirst = items.toSorted((a, b) => Number(a.name === undefined) - Number(b.name === undefined));
  return new Map(keywordsFirst.map((item) => [nameOf(item), item]));
}

/** The keys of the result of `aggregate()`, in order. */
export const aggregateNames = (items: readonly Named[]): string[] => [...byName(items).keys()];

const referenceTo = (name: string, source: Expr): Expr => ({ kind: "selected", name, source });

const inlining = (named: Totals): Totals =>
  new Map([...named].map(([name, node]) => [identity(referenceTo(name, node)), oneSided(node)]));

/** Binds the arguments. Each may use the ones before it. */
function bindTotals(draft: Draft, items: readonly Named[]): Totals {
  const { shown } = draft;
  const totals = new Map<string, Expr>();
  for (const [name, { expression, span }] of byName(items)) {
    checkAlias(name, span);
    const bound =
      expression.kind === "filteredRelation"
        ? undefined
        : blaming(span, () => bind(draft, expression, { summary: true }));
    if (!bound || !hasAggregate(bound)) {
      throw new Raised(
        "TypeError",
        `\`${name}\` holds no aggregate, such as Sum or Count, so it has no one value for all rows.`,
        span,
      );
    }
    const total = substitute(bound, inlining(totals));
    totals.set(name, total);
    draft.annotations = new Map(draft.annotations).set(name, total);
    draft.shown &&= new Set([...draft.shown, name]);
  }
  draft.annotations = new Map([...draft.annotations].filter(([name]) => !totals.has(name)));
  draft.shown = shown;
  return totals;
}

/** The query's own SELECT list is replaced by the totals. */
function directly(draft: Draft, totals: Totals, connection: Connection, keepsEmpty: boolean): Statement | undefined {
  const inlined = inlining(draft.annotations);
  clearOrdering(draft);
  const annotations = new Map([...totals].map(([name, node]) => [name, substitute(node, inlined)]));
  const bare = { wholeRows: false, columns: [], outputs: undefined, extraSelect: new Map(), shown: undefined };
  return selectStatement({ ...draft, ...bare, annotations }, connection, { keepsEmpty });
}

/** Drops from the rows that are aggregated whatever neither the totals nor the number of rows depend on. */
function trimRows(inner: Draft, totals: Totals, aggregates: boolean, filtersWindows: boolean): void {
  const fixedKeys = typeof inner.groupBy === "object" ? inner.groupBy : [];
  if (inner.wholeRows && aggregates) inner.groupBy = [column(useRoot(inner), inner.model.pk)];
  inner.wholeRows = false;
  if (filtersWindows || inner.setOperation) return;
  const grouping = [...shownAnnotations(inner)]
    .filter(([, node]) => groupingKeys(node, inner).length > 0)
    .map(([name]) => name);
  showAnnotations(inner, [...[...fixedKeys, ...totals.values()].flatMap(selectedNames), ...grouping]);
}

/** Has the inner query select the columns that the totals read, and points the totals at those. */
function exportColumns(inner: Draft, totals: Totals): Totals {
  const exported = new Map<string, Expr>();
  for (const node of [...totals.values()].flatMap((total) => columnsIn(total, false, false))) {
    if (exported.has(identity(node))) continue;
    const name = `__col${exported.size + 1}`;
    exported.set(identity(node), referenceTo(name, node));
    addAnnotation(inner, name, node);
  }
  if (inner.columns.length === 0 && !inner.wholeRows && !inner.shown?.size)
    inner.columns = [column(useRoot(inner), inner.model.pk)];
  return new Map([...totals].map(([name, node]) => [name, substitute(node, exported)]));
}

function overSubquery(
  inner: Draft,
  totals: Totals,
  connection: Connection,
  keepsEmpty: boolean,
): Statement | undefined {
  const outer = [...exportColumns(inner, totals)];
  return unlessEmpty(() => {
    const writer = writerFor(newQuery(inner.model), connection);
    const list = outer.map(([, node]) => writer.write(node));
    for (const [, node] of outer) requireType(node);
    const rows = writeSelect(inner, connection, { numbered: true, keepsEmpty });
    const written = sql`SELECT ${joined(list)} FROM (${rows.sql}) subquery`;
    const columns = [...totals].map(([name, node]) => resultColumn(name, node, connection));
    return { kind: "select" as const, sql: written.text, params: written.params, written, columns, query: rows.query };
  });
}

/** Whether the ordering is kept because it may add to GROUP BY, and so change the number of rows. */
function ordersBeyondGroups(query: Query): boolean {
  const { model, groupBy, ordering, extraOrdering } = query;
  if (!model.release.keepsGroupingOrder) return false;
  if (extraOrdering.length > 0 || typeof groupBy !== "object") return extraOrdering.length > 0;
  const [draft, grouped] = [draftOf(query), new Set(groupBy.map(identity))];
  return ordering.some((item) => {
    if (!isPath(item)) return !grouped.has(identity(bind(draft, item)));
    return item.path === "?" || !grouped.has(identity(bind(draft, reference(item.path.replace(/^-/, "")))));
  });
}

/** Django sees none in a bare queryset, and gives up its search at the first Q. */
function showsSubquery(node: Expr): boolean {
  if (node.kind === "subquery") return node.form !== "queryset" || node.wasWrapped === true;
  return descendants(node).find(({ kind }) => kind === "subquery" || kind === "where")?.kind === "subquery";
}

function totalsStatement(draft: Draft, totals: Totals, connection: Connection): Statement | undefined {
  const { having, windows } = sortConditions(draft.where, false);
  const aggregates = having !== undefined || [...draft.annotations.values()].some(hasAggregate);
  const read = [...totals.values()].flatMap(selectedNames).flatMap((name) => draft.annotations.get(name) ?? []);
  const readsComputed = read.some((node) => hasWindow(node) || showsSubquery(node));
  const reshapesRows =
    typeof draft.groupBy === "object" || isSliced(draft) || draft.distinct || draft.setOperation !== undefined;
  const keepsEmpty = [...totals.values()].some((node) => whenEmpty(node) === undefined);
  draft.lock = undefined;
  draft.selectRelated = undefined;
  if (!aggregates && !windows && !readsComputed && !reshapesRows)
    return directly(draft, totals, connection, keepsEmpty);

  draft.nested = true;
  showAnnotations(draft, shownAnnotations(draft).keys());
  if (!ordersBeyondGroups(draft)) clearIdleOrdering(draft);
  if (!draft.distinct) trimRows(draft, totals, aggregates, windows !== undefined);
  return overSubquery(draft, totals, connection, keepsEmpty);
}

function* totalsOf(query: Query, items: readonly Named[], connection: Connection): Steps<Map<string, Param>> {
  const draft = draftOf(query);
  const totals = bindTotals(draft, items);
  const statement = totals.size > 0 ? totalsStatement(draft, totals, connection) : undefined;
  const row = statement && (yield { ...statement, rowsRead: 1 }).rows[0];
  return new Map([...totals].map(([name, node], index) => [name, (row ? row[index] : whenEmpty(node)) ?? null]));
}

export function* aggregateSteps(
  query: Query,
  items: readonly Named[],
  connection: Connection,
): Steps<Map<string, Param>> {
  if (query.distinctOn.length === 0) return yield* totalsOf(query, items, connection);
  throw new Raised(
    "NotImplementedError",
    "aggregate() can't follow distinct() with fields. Filter by its keys in a subquery instead.",
  );
}

export function* countSteps(query: Query, connection: Connection): Steps<Param> {
  const name = "__count";
  return (yield* totalsOf(query, [{ name, expression: call(COUNT, [{ kind: "star" }]) }], connection)).get(name) ?? 0n;
}
