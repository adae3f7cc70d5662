// What `aggregate()` and `count()` select, and from what.
import { column, name as reference } from "../expressions/build";
import { identity, substitute } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { columnsIn, groupingKeys, hasAggregate, hasWindow, selectedNames } from "../expressions/properties";
import { descendants } from "../expressions/traverse";
import { oneSided } from "../lookups/sides";
import { bind } from "../query/bind";
import { withRoot } from "../query/from";
import { clearIdleOrdering, clearOrdering } from "../query/ordering";
import { draftOf, edit, isPath, isSliced, type Query } from "../query/query";
import { annotationEntry, keeping, selecting, selectsRows, shownAnnotations, withEntries } from "../query/selection";
import { wrap } from "./lifting";
import { byStage } from "./stages";

/** Bound aggregates, by the keys of the result. */
export type Totals = ReadonlyMap<string, Expr>;

export type TotalsPlan =
  /** The query selects the totals itself. */
  | { readonly query: Query }
  /** The totals are taken over the columns of a subquery. */
  | { readonly rows: Query; readonly totals: Totals };

/** An expression with what each of these names stands for in the place of the name. */
export function inlined(node: Expr, named: ReadonlyMap<string, Expr>): Expr {
  const keyOf = (name: string, source: Expr): string => identity({ kind: "selected", name, source });
  return substitute(node, new Map(Array.from(named, ([name, source]) => [keyOf(name, source), oneSided(source)])));
}

const mapTotals = (totals: Totals, change: (node: Expr) => Expr): Totals =>
  new Map(Array.from(totals, ([name, node]) => [name, change(node)]));

/** Django sees none in a bare queryset, and gives up its search at the first Q. */
function showsSubquery(node: Expr): boolean {
  if (node.kind === "subquery") return node.form !== "queryset" || node.wasWrapped === true;
  return descendants(node).find(({ kind }) => kind === "subquery" || kind === "where")?.kind === "subquery";
}

/** Whether the query does more to its rows than to join and filter them, all of which SQL would do after the totals. */
function reshapesRows(query: Query): boolean {
  const { groupBy, distinct, setOperation, where, annotations } = query;
  const isGrouped = typeof groupBy === "object" || [where, ...annotations.values()].some(hasAggregate);
  return isGrouped || distinct || isSliced(query) || setOperation !== undefined || hasWindow(where);
}

/** Whether a total reads an annotation that can't be written inside an aggregate. */
function readsComputed({ annotations }: Query, totals: Totals): boolean {
  const read = [...totals.values()].flatMap(selectedNames).flatMap((name) => annotations.get(name) ?? []);
  return read.some((node) => hasWindow(node) || showsSubquery(node));
}

function selectingTotals(query: Query, totals: Totals): Query {
  const annotations = mapTotals(totals, (node) => inlined(node, query.annotations));
  const selection = selecting([...totals.keys()].map(annotationEntry));
  return { ...edit(query, clearOrdering), selection, annotations, extraSelect: new Map() };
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

const keyColumn = ({ from, model }: Query): Expr => column(from.root, model.pk);

/** The annotations on which the totals or the number of rows depend. */
function liveAnnotations(query: Query, totals: Totals): string[] {
  const fixedKeys = typeof query.groupBy === "object" ? query.groupBy : [];
  const grouping = [...shownAnnotations(query)].filter(([, node]) => groupingKeys(node, query).length > 0);
  return [...[...fixedKeys, ...totals.values()].flatMap(selectedNames), ...grouping.map(([name]) => name)];
}

/** Without the ordering and the columns that change neither the totals nor the number of rows. */
function withoutDeadParts(query: Query, totals: Totals): Query {
  return edit(query, (draft) => {
    if (!ordersBeyondGroups(draft)) clearIdleOrdering(draft);
    // Every column has a say in which rows are distinct.
    if (draft.distinct) return;
    const { having, windows } = byStage(draft.where, false);
    if (!windows && !draft.setOperation) {
      const live = liveAnnotations(draft, totals);
      const selected = withEntries(draft.selection, live.map(annotationEntry));
      draft.selection = keeping(selected, (entry) => entry.kind !== "annotation" || live.includes(entry.name));
    }
    if (selectsRows(draft) && (having ?? [...draft.annotations.values()].some(hasAggregate))) {
      draft.from = withRoot(draft.from);
      draft.groupBy = [keyColumn(draft)];
    }
    draft.selection = keeping(draft.selection, ({ kind }) => kind !== "row");
  });
}

/** A SELECT list can't be empty. Django sees to that only where `values` has listed nothing. */
function withSomeColumn(query: Query): Query {
  const { selection, from } = query;
  if (selection.isListed || selection.entries.some(({ kind }) => kind !== "extra")) return query;
  const key = { kind: "column", name: "pk", expression: keyColumn(query) } as const;
  return { ...query, from: withRoot(from), selection: withEntries(selection, [key]) };
}

export function planTotals(given: Query, totals: Totals): TotalsPlan {
  const query = { ...given, lock: undefined, selectRelated: undefined };
  if (!reshapesRows(query) && !readsComputed(query, totals)) return { query: selectingTotals(query, totals) };
  const needed = [...totals.values()].flatMap((total) => columnsIn(total, false, false));
  const { rows, lift } = wrap(withoutDeadParts(query, totals), { needed, nameAt: (index) => `__col${index + 1}` });
  return { rows: withSomeColumn(rows), totals: mapTotals(totals, lift) };
}
