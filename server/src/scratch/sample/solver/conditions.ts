import type { Expr, Junction, Lookup } from "../../../orm/expressions/nodes";
import { contains } from "../../../orm/expressions/traverse";
import { owns, writtenJoins } from "../../../orm/query/from";
import { isSliced, type Query } from "../../../orm/query/query";
import { giveUp } from "./cells";
import { EXACT } from "./comparisons";
import { cteRow, selectedTerm, termOf } from "./expressions";
import { compared, type Test, testOf } from "./lookups";
import { type Place, Scope } from "./scope";
import { constant, opening } from "./term";

interface Leniency {
  /** NULL will do too, as it does in a check constraint. */
  readonly orNull?: boolean;
}

/** What an expression asks for the conditions and the subqueries inside it. */
export interface Conditions {
  readonly impose: typeof impose;
  readonly findRow: typeof findRow;
  readonly findNothing: typeof findNothing;
}

export const CONDITIONS: Conditions = { impose, findRow, findNothing };

function demand(test: Test, wanted: boolean, scope: Scope, { orNull = false }: Leniency = {}): void {
  const holds = (): boolean => {
    const outcome = test.outcome();
    return outcome === undefined || outcome === wanted || (orNull && outcome === null);
  };
  scope.problem.require({ cells: test.cells, holds, moves: () => test.moves() });
}

/** Changes the rows of the scope so that the condition is true, or false. */
export function impose(condition: Expr, wanted: boolean, scope: Scope, leniency: Leniency = {}): void {
  if (condition.kind === "where") imposeJunction(condition, wanted !== condition.negated, scope, leniency);
  else if (condition.kind === "not") impose(condition.inner, !wanted, scope, leniency);
  else if (condition.kind === "wrapper") impose(condition.inner, wanted, scope, leniency);
  else if (condition.kind === "selected") impose(condition.source, wanted, scope, leniency);
  else if (condition.kind === "lookup") imposeLookup(condition, wanted, scope, leniency);
  else if (condition.kind === "subquery" && condition.form === "exists")
    (wanted ? findRow : findNothing)(condition.query, scope);
  else if (condition.kind !== "nothing")
    demand(compared(termOf(condition, scope), EXACT, constant(true)), wanted, scope, leniency);
  else if (wanted) giveUp();
}

function imposeJunction({ connector, children }: Junction, wanted: boolean, scope: Scope, leniency: Leniency): void {
  if (children.length === 0) return;
  const needsAll = children.length === 1 || (connector === "AND" ? wanted : !wanted);
  const chosen = needsAll ? undefined : children[scope.problem.pick(children.length)];
  for (const child of children) {
    if (needsAll || child === chosen) impose(child, wanted, scope, leniency);
    else if (connector === "XOR") impose(child, false, scope, leniency);
  }
}

const isCondition = (node: Expr): boolean =>
  ["where", "not", "lookup"].includes(node.kind) || (node.kind === "subquery" && node.form === "exists");

function imposeLookup(lookup: Lookup, wanted: boolean, scope: Scope, leniency: Leniency): void {
  const { definition, left, right } = lookup;
  if (definition.name === "exact" && right.kind === "plain" && typeof right.value === "boolean" && isCondition(left)) {
    impose(left, wanted === right.value, scope, leniency);
  } else if (definition.name !== "in" || right.kind !== "subquery") {
    demand(testOf(lookup, scope), wanted, scope, leniency);
  } else if (wanted) {
    if (isSliced(right.query) && scope.problem.setting.mayClear) clear(right.query, scope);
    const member = termOf(left, scope);
    demand(compared(selectedTerm(findRow(right.query, scope)), EXACT, member), true, scope);
  } else {
    // A new row is in no subquery, but what it refers to may be.
    termOf(left, scope);
    if (scope.problem.setting.mayClear && scope.problem.pick(2) === 0) clear(right.query, scope);
  }
}

/** The conditions that must all hold. */
export function conjuncts(condition: Expr): Expr[] {
  const isPlain =
    condition.kind === "where" &&
    !condition.negated &&
    (condition.connector === "AND" || condition.children.length === 1);
  return isPlain ? condition.children.flatMap(conjuncts) : [condition];
}

/** Gives the scope a row at the end of each inner join. */
export function imposeJoins(scope: Scope): void {
  const { query, problem } = scope;
  if (query.readsCte)
    cteRow(
      query.readsCte,
      scope,
      query.readsCte.query?.model.concrete === query.model.concrete ? scope.root : undefined,
    );
  for (const ref of writtenJoins(query.from)) {
    const [isOuter, condition] = [query.from.outer.has(ref), query.from.conditions.get(ref)];
    const gates = isOuter || !ref.join.optional ? [] : (scope.placeAt(ref)?.gates ?? []);
    const holds = (): boolean => gates.every(({ value }) => value !== null);
    problem.require({ cells: gates, holds, moves: () => [opening(gates)] });
    if (condition && (!isOuter || problem.pick(2) === 0)) impose(condition, true, scope);
  }
}

/** Makes the query give the scope's row. The scope that is returned is that of the part which selects it. */
export function imposeQuery(scope: Scope): Scope {
  const { query, problem, root, outer } = scope;
  if (!query.setOperation) {
    imposeJoins(scope);
    impose(query.where, true, scope);
    return scope;
  }
  const { operator, parts } = query.setOperation;
  const within = (part: Query): Scope =>
    part.model.concrete === query.model.concrete
      ? new Scope(problem, part, root, outer)
      : Scope.start(problem, part, outer);
  const [first = query, ...others] = operator === "UNION" ? parts.slice(problem.pick(parts.length)) : parts;
  const found = imposeQuery(within(first));
  for (const other of operator === "UNION" ? [] : others) {
    if (operator === "INTERSECT") imposeQuery(within(other));
    else impose(other.where, false, within(other), { orNull: true });
  }
  return found;
}

export function findRow(query: Query, outer: Scope, root?: Place): Scope {
  return imposeQuery(root ? new Scope(outer.problem, query, root, outer) : Scope.start(outer.problem, query, outer));
}

/** Removes the usual rows that a subquery reads, other than those of the queries around it. */
function clear(query: Query, scope: Scope): void {
  const models = query.from.refs.flatMap((ref) => {
    const { join } = ref;
    if (ref === query.from.root) return query.model.concrete;
    return join?.hop?.toMany ? join.hop.to.concrete : [];
  });
  const model = models.find((each) => each !== scope.query.model.concrete) ?? query.model.concrete;
  scope.problem.dataset.remove(model, ({ pinned }) => !pinned);
}

/** A new row has no children, so a subquery on them finds none. Better still is a child that just misses. */
export function findNothing(query: Query, outer: Scope): void {
  const { problem } = outer;
  const isCorrelated = (condition: Expr): boolean =>
    contains(condition, (node) => node.kind === "column" && !owns(query.from, node.ref));
  const all = conjuncts(query.where);
  const [links, others] = [all.filter(isCorrelated), all.filter((each) => !isCorrelated(each))];
  if (problem.setting.mayClear && problem.pick(2) === 0) clear(query, outer);
  if (links.length === 0 || others.length === 0 || problem.pick(2) === 1) return;
  const scope = Scope.start(problem, query, outer);
  for (const link of links) impose(link, true, scope);
  impose({ kind: "where", connector: "AND", negated: false, children: others }, false, scope, { orNull: true });
}

/** Reads a condition that has no subqueries, and changes nothing. */
export function outcomeOf(condition: Expr, scope: Scope): boolean | null | undefined {
  if (condition.kind === "lookup") return testOf(condition, scope).outcome();
  if (condition.kind !== "where") return undefined;
  const outcomes = condition.children.map((child) => outcomeOf(child, scope));
  const decisive = condition.connector !== "AND";
  const outcome = outcomes.includes(decisive)
    ? decisive
    : outcomes.includes(undefined)
      ? undefined
      : outcomes.includes(null)
        ? null
        : !decisive;
  return typeof outcome === "boolean" ? outcome !== condition.negated : outcome;
}
