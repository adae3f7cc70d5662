import type { Expr, Raw } from "../expressions/nodes";
import { partsOf } from "../schema/field";
import type { Query } from "./query";

function among<Entry>(
  all: ReadonlyMap<string, Entry>,
  names: ReadonlySet<string> | undefined,
): ReadonlyMap<string, Entry> {
  return names && all.size > 0 ? new Map([...all].filter(([name]) => names.has(name))) : all;
}

export const shownAnnotations = (query: Query): ReadonlyMap<string, Expr> => among(query.annotations, query.shown);

export const shownExtras = (query: Query): ReadonlyMap<string, Raw> => among(query.extraSelect, query.shownExtra);

/** The expression that gives a subquery its type: its one column, or else its one annotation. */
export function firstSelected(query: Query): Expr | undefined {
  if (query.columns.length === 1) return query.columns[0];
  const annotations = [...shownAnnotations(query).values()];
  return annotations.length === 1 ? annotations[0] : undefined;
}

/** How many columns a queryset gives when a lookup compares with it. */
export function comparedWidth({ outputs, columns, model }: Query): number {
  const width = (node: Expr): number => (node.kind === "columns" ? partsOf(node.field).length : 1);
  if (model.release.countsOnlyFields) {
    return outputs && columns.length > 0 ? columns.reduce((sum, node) => sum + width(node), 0) : model.keyFields.length;
  }
  return [...(outputs?.keys() ?? ["pk"])].reduce((sum, name) => sum + (name === "pk" ? model.keyFields.length : 1), 0);
}
