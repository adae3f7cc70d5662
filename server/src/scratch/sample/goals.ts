import type { Expr } from "../../orm/expressions/nodes";
import { isKey } from "../../orm/functions/json";
import type { Query } from "../../orm/query/query";
import { ownExpressions } from "../../orm/query/parts";
import { conjuncts, impose, imposeJoins, imposeQuery } from "./solver/conditions";
import { termOf } from "./solver/expressions";
import type { Problem } from "./solver/problem";
import { Scope } from "./solver/scope";
import { JSON_NULL } from "./values/natural";

const MOST_NEAR_MISSES = 4;
const MOST_JSON_KEYS = 3;

/** Describes one row that is wanted, with the rows that it is joined to. */
export type Goal = (problem: Problem) => void;

/** A row of the result. With `index`, it is that one of the usual rows, changed as little as need be. */
export function match(query: Query, index?: number): Goal {
  return (problem) => void imposeQuery(Scope.start(problem, query, undefined, index));
}

/** A row of the result for which subqueries, filtered aggregates and the like have something to find. */
export function richMatch(query: Query): Goal {
  return (problem) => {
    const scope = imposeQuery(Scope.start(problem, query));
    for (const annotation of scope.query.annotations.values()) termOf(annotation, scope);
  };
}

/** For each condition, a row that meets all the others. */
export function nearMisses(query: Query): Goal[] {
  const conditions = conjuncts(query.where);
  return conditions.slice(-MOST_NEAR_MISSES).map((missed) => (problem) => {
    const scope = Scope.start(problem, query);
    imposeJoins(scope);
    for (const condition of conditions) impose(condition, condition !== missed, scope);
  });
}

/** For each JSON key that the query reads, a row with a value there, one with null, and one without the key. */
export function keyVariants(query: Query): Goal[] {
  const keys = ownExpressions(query).filter(isKey);
  const whole = keys.filter((key) => !keys.some((other) => other.args[0] === key));
  const variant =
    (key: Expr, value: bigint | null | typeof JSON_NULL): Goal =>
    (problem) => {
      const scope = Scope.start(problem, query);
      imposeJoins(scope);
      const [move = []] = termOf(key, scope).ways(value);
      for (const [cell, document] of move) cell.value = cell.fit(document) ?? cell.value;
    };
  return whole.slice(0, MOST_JSON_KEYS).flatMap((key) => [7n, JSON_NULL, null].map((value) => variant(key, value)));
}

/** Whether the usual rows leave anything to be desired. */
export function needsShaping(query: Query): boolean {
  const isTelling = (node: Expr): boolean => ["lookup", "subquery"].includes(node.kind) || isKey(node);
  return (
    query.setOperation !== undefined ||
    query.ctes.length > 0 ||
    query.offset !== 0n ||
    ownExpressions(query).some(isTelling)
  );
}
