import { Raised } from "../../../values/errors";
import { extend, keyword } from "../../expressions/build";
import type { Connector } from "../../expressions/nodes";
import { enterJoin } from "../joins";
import { assume, type Draft, draftOf, edit, isEmpty, isSliced, type Join, newQuery, type Query } from "../query";
import { relabel, relabelWhere, type Renaming, takeNextPrefix } from "../relabel";
import { shownAnnotations, shownExtras } from "../selection";
import { addSource, changeJoin, countUse, isOuter, settleJoins, useRoot } from "../sources";
import { filter } from "./filtering";
import { values } from "./values";

const SYMBOLS: Readonly<Record<Connector, string>> = { AND: "&", OR: "|", XOR: "^" };

function selectedNames(query: Query): string {
  const groups = [query.columnPaths, shownExtras(query).keys(), shownAnnotations(query).keys()];
  return JSON.stringify(groups.map((names) => [...new Set(names)].sort()));
}

const distinctness = ({ distinct, distinctOn }: Query): string =>
  JSON.stringify([distinct, distinctOn.map(({ path }) => path)]);

function mismatch(left: Query, right: Query): string | undefined {
  if (left.model !== right.model) return `one is of ${left.model.name} and the other of ${right.model.name}`;
  if (isSliced(left)) return "the left one is sliced";
  return distinctness(left) === distinctness(right) ? undefined : "they differ in distinct()";
}

/** A slice can't be merged, so it is asked for by its keys. */
function unsliced(query: Query): Query {
  if (!isSliced(query)) return query;
  const base = query.model.declaration.managers?.baseSelection().query ?? newQuery(query.model);
  return filter(
    base,
    keyword("pk__in", { kind: "subquery", form: "queryset", query: values(query, [{ path: "pk" }]) }),
  );
}

/** Brings over the other query's joins. Under AND each is made anew; otherwise each of ours can stand for one of them. */
function mergeJoins(draft: Draft, other: Query, connector: Connector): Renaming {
  const ours = new Set(draft.sources.keys());
  const free = new Set(connector === "AND" ? [] : ours);
  const ourInner = [...draft.sources].filter(([, { join }]) => join && !join.outer).map(([alias]) => alias);
  const theirInner: string[] = [];
  const renaming = new Map<string, string>();
  const enter = (table: string, join: Join): string => {
    const parent = renaming.get(join.parent) ?? join.parent;
    if (join.hop) return enterJoin(draft, parent, { hop: join.hop, filtered: join.filtered }, free, join.span);
    return addSource(draft, table, { ...join, parent });
  };
  for (const [alias, { table, join, uses }] of other.sources) {
    if (!join) continue;
    const merged = enter(table, join);
    if (!(ours.has(merged) ? join.outer : isOuter(draft, merged))) theirInner.push(merged);
    free.delete(merged);
    if (merged !== alias) renaming.set(alias, merged);
    if (!join.hop && join.condition) changeJoin(draft, merged, { condition: relabel(join.condition, renaming) });
    if (uses === 0) countUse(draft, merged, -1);
  }
  if (connector !== "XOR") settleJoins(draft, [ourInner, theirInner], connector === "OR");
  return renaming;
}

function merge(draft: Draft, connector: Connector, right: Query): void {
  const other = draftOf(right);
  takeNextPrefix(other, draft, useRoot(draft));
  const renaming = mergeJoins(draft, other, connector);
  draft.where = extend(draft.where, relabelWhere(other.where, renaming), connector);
  draft.columns = other.columns.map((node) => relabel(node, renaming));
  if (draft.columns.length > 0) draft.wholeRows = false;
  draft.extraSelect = new Map([...draft.extraSelect, ...other.extraSelect]);
  if (other.shownExtra?.size) draft.shownExtra = new Set([...(draft.shownExtra ?? []), ...other.shownExtra]);
  draft.extraTables = [...draft.extraTables, ...other.extraTables];
  if (other.ordering.length > 0) draft.ordering = other.ordering;
  if (other.extraOrdering.length > 0) draft.extraOrdering = other.extraOrdering;
  assume(draft, ...other.assumptions);
}

/** `left & right`, `left | right` or `left ^ right`. */
export function combine(left: Query, connector: Connector, right: Query): Query {
  const refuse = (reason: string, exception = "TypeError"): never => {
    throw new Raised(exception, `These querysets can't be combined with \`${SYMBOLS[connector]}\`: ${reason}.`);
  };
  if (left.setOperation ?? right.setOperation) refuse("one comes from union(), intersection() or difference()");
  if (left.valueNames && selectedNames(left) !== selectedNames(right)) refuse("they select different values");
  if (connector === "AND" && (isEmpty(left) || isEmpty(right))) return isEmpty(right) ? right : left;
  if (isEmpty(left) || isEmpty(right)) return isEmpty(left) ? right : left;

  const [first, second] = connector === "AND" ? [left, right] : [unsliced(left), unsliced(right)];
  const reason = mismatch(first, second);
  if (reason !== undefined) refuse(reason);
  if (connector === "OR" && first.extraSelect.size > 0 && second.extraSelect.size > 0) {
    refuse("both use extra(select=…)", "ValueError");
  }
  return edit(first, (draft) => merge(draft, connector, second));
}
