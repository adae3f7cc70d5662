import type { Expr } from "../orm/expressions/nodes";
import { descendants } from "../orm/expressions/traverse";
import { isPath, type Query } from "../orm/query/query";

/** The expressions of a query's own clauses, and everything inside them short of subqueries. */
export function ownExpressions(query: Query): Expr[] {
  const roots = [
    query.where,
    ...query.columns,
    ...query.annotations.values(),
    ...query.extraSelect.values(),
    ...query.ordering.flatMap((ordering) => (isPath(ordering) ? [] : ordering)),
    ...[...query.sources.values()].flatMap(({ join }) => join?.condition ?? []),
  ];
  return roots.flatMap((root) => [...descendants(root)]);
}

/** The same with those of its subqueries, set operations and common table expressions. */
export function* everyExpression(query: Query, seen = new Set<Query>()): Generator<Expr> {
  if (seen.has(query)) return;
  seen.add(query);
  const own = ownExpressions(query);
  yield* own;
  const inner = [
    ...own.flatMap((node) => (node.kind === "subquery" ? node.query : [])),
    ...(query.setOperation?.parts ?? []),
    ...query.ctes.flatMap((cte) => cte.query ?? []),
  ];
  for (const each of inner) yield* everyExpression(each, seen);
}
