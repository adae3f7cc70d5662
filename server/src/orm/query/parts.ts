import type { Expr } from "../expressions/nodes";
import { descendants } from "../expressions/traverse";
import { isPath, type Query } from "./query";

/** The outermost expressions of a query's own clauses. */
export function clauseRoots(query: Query): Expr[] {
  return [
    query.where,
    ...query.columns,
    ...query.annotations.values(),
    ...query.extraSelect.values(),
    ...query.ordering.flatMap((ordering) => (isPath(ordering) ? [] : ordering)),
    ...[...query.sources.values()].flatMap(({ join }) => join?.condition ?? []),
  ];
}

/** Those, and everything inside them short of subqueries. */
export function ownExpressions(query: Query): Expr[] {
  return clauseRoots(query).flatMap((root) => [...descendants(root)]);
}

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
