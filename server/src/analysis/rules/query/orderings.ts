import { name } from "../../../orm/expressions/build";
import type { Expr } from "../../../orm/expressions/nodes";
import { bind } from "../../../orm/query/bind";
import { draftOf, isPath, type Ordering, type Query } from "../../../orm/query/query";

interface BoundOrdering {
  readonly ordering: Ordering;
  readonly sorted: Expr;
  /** The query with the joins that `sorted` needs. */
  readonly joined: Query;
}

/** Meta.ordering stays out of a query with GROUP BY. */
export function orderingOf(query: Query): readonly Ordering[] {
  if (query.setOperation || query.extraOrdering.length > 0) return [];
  if (query.ordering.length > 0 || !query.usesMetaOrdering || query.groupBy) return query.ordering;
  return query.model.ordering.map((each) => (typeof each === "string" ? { path: each } : each));
}

/** What a query's rows are sorted by, chance and `extra()` aside. */
export function boundOrdering(query: Query): BoundOrdering[] {
  return orderingOf(query).flatMap((ordering) => {
    const path = isPath(ordering) ? ordering.path.replace(/^[-+]/, "") : "";
    if (path === "?" || query.extraSelect.has(path)) return [];
    const joined = draftOf(query);
    return { ordering, sorted: bind(joined, isPath(ordering) ? name(path) : ordering), joined };
  });
}
