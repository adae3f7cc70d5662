import { call, name, order, plain, q, reverseOrder } from "../expressions/build";
import type { Expr, Lookup } from "../expressions/nodes";
import { among } from "../fetch/conditions";
import { ROW_NUMBER } from "../functions/window";
import { GT, LTE } from "../lookups/comparisons";
import { mapParam, type Param } from "../placeholder";
import { isPath, isSliced, type Ordering, type Query } from "../query/query";
import { filter } from "../query/steps";

function orderingOf(query: Query): Expr[] {
  const own = query.ordering.length > 0 || !query.usesMetaOrdering;
  const stated: readonly Ordering[] = own
    ? query.ordering
    : query.model.ordering.map((each) => (typeof each === "string" ? { path: each } : each));
  return stated.map((each): Expr => {
    const ordering: Expr = isPath(each) ? order(name(each.path.replace(/^-/, "")), each.path.startsWith("-")) : each;
    const ordered = ordering.kind === "order" ? ordering : order(ordering);
    return query.reversed ? reverseOrder(ordered) : ordered;
  });
}

/** The rows of a query that belong to some owners. A slice counts within each owner's rows. */
export function ownedBy(query: Query, path: string, keys: readonly Param[]): Query {
  const conditions: Expr[] = [among(path, keys)];
  const { offset } = query;
  if (isSliced(query)) {
    const position: Expr = {
      kind: "window",
      inner: call(ROW_NUMBER, []),
      partitionBy: [name(path)],
      orderBy: orderingOf(query),
    };
    const compared = (definition: Lookup["definition"], bound: Param): Lookup => ({
      kind: "lookup",
      definition,
      left: position,
      right: plain(bound),
    });
    conditions.push(compared(GT, offset));
    if (query.limit !== null)
      conditions.push(
        compared(
          LTE,
          mapParam(query.limit, (count) => (count as bigint) + (typeof offset === "bigint" ? offset : 0n)),
        ),
      );
  }
  return filter({ ...query, offset: 0n, limit: null }, q(conditions), { reuseAll: true });
}
