import type { Expr } from "../orm/expressions/nodes";
import type { Query } from "../orm/query/query";
import { ownExpressions } from "../scratch/query-parts";

export { ownExpressions };

/** A query, and then its subqueries, the parts of its set operation and its common tables. */
export function* queriesIn(query: Query, seen = new Set<Query>()): Generator<Query> {
  if (seen.has(query)) return;
  seen.add(query);
  yield query;
  const inner = [
    ...ownExpressions(query).flatMap((node) => (node.kind === "subquery" ? node.query : [])),
    ...(query.setOperation?.parts ?? []),
    ...query.ctes.flatMap((cte) => cte.query ?? []),
  ];
  for (const each of inner) yield* queriesIn(each, seen);
}

/** Every expression of a query and of the queries inside it. Parents come first. */
export function expressionsIn(query: Query): Expr[] {
  return [...queriesIn(query)].flatMap(ownExpressions);
}
