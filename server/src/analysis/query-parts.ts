import type { Expr } from "../orm/expressions/nodes";
import { descendants } from "../orm/expressions/traverse";
import { isPath, type Query } from "../orm/query/query";

function ownExpressions(query: Query): Expr[] {
  return [
    ...query.columns,
    ...query.annotations.values(),
    ...Array.from(query.sources.values()).flatMap(({ join }) => join?.condition ?? []),
    query.where,
    ...query.ordering.flatMap((ordering) => (isPath(ordering) ? [] : [ordering])),
  ];
}

/** Every expression of a query, those of its subqueries, unions and common tables too. Parents come first. */
export function* expressionsIn(query: Query, seen = new Set<Query>()): Generator<Expr> {
  if (seen.has(query)) return;
  seen.add(query);
  for (const root of ownExpressions(query)) {
    for (const node of descendants(root)) {
      yield node;
      if (node.kind === "subquery") yield* expressionsIn(node.query, seen);
    }
  }
  const parts = [...(query.setOperation?.parts ?? []), ...query.ctes.flatMap((cte) => cte.query ?? [])];
  for (const part of parts) yield* expressionsIn(part, seen);
}
