import type { Expr } from "../expressions/nodes";
import { descendants } from "../expressions/traverse";
import { isPath, type Query } from "./query";
import { selectedColumns } from "./selection";

/** The outermost expressions of a query's own clauses. */
export function clauseRoots(query: Query): Expr[] {
  const roots = [query.where, ...selectedColumns(query), ...query.annotations.values(), ...query.extraSelect.values()];
  for (const ordering of query.ordering) if (!isPath(ordering)) roots.push(ordering);
  return [...roots, ...query.from.conditions.values()];
}

/** Those, and everything inside them short of subqueries. */
export function ownExpressions(query: Query): Expr[] {
  const found: Expr[] = [];
  for (const root of clauseRoots(query)) descendants(root, found);
  return found;
}

function expressionsByQuery(query: Query, found = new Map<Query, Expr[]>()): Map<Query, Expr[]> {
  if (found.has(query)) return found;
  const own = ownExpressions(query);
  found.set(query, own);
  for (const node of own) if (node.kind === "subquery") expressionsByQuery(node.query, found);
  for (const part of query.setOperation?.parts ?? []) expressionsByQuery(part, found);
  for (const cte of query.ctes) if (cte.query) expressionsByQuery(cte.query, found);
  return found;
}

/** A query, and then its subqueries, the parts of its set operation and its common tables. */
export function queriesIn(query: Query): Query[] {
  return [...expressionsByQuery(query).keys()];
}

/** Every expression of a query and of the queries inside it. Parents come first. */
export function expressionsIn(query: Query): Expr[] {
  return ([] as Expr[]).concat(...expressionsByQuery(query).values());
}
