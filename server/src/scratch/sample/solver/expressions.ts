import { keyColumns } from "../../../orm/expressions/build";
import type { Call, Case, Column, Cte, Expr, Operand, Subquery } from "../../../orm/expressions/nodes";
import { descendants } from "../../../orm/expressions/traverse";
import { type Param, Placeholder } from "../../../orm/placeholder";
import { newQuery, type Query } from "../../../orm/query/query";
import { expressionOf, selectedColumns, selectsRows } from "../../../orm/query/selection";
import { annotate } from "../../../orm/query/steps";
import { isA } from "../../../orm/schema/field-kinds";
import type { Datum } from "../../../values/datum";
import { JSON_NULL } from "../values/natural";
import { asNumber } from "../values/order";
import { arithmetic } from "./arithmetic";
import { behaviourOf } from "./functions";
import { type Place, Scope } from "./scope";
import { applied, constant, gated, listOf, opening, type Term } from "./term";

const UNKNOWN = constant(undefined);
const RANKS = new Set(["RowNumber", "Rank", "DenseRank", "Ntile"]);

export function termOf(operand: Operand, scope: Scope): Term {
  if (operand.kind === "plain") return constant(known(operand.value, scope));
  if (operand.kind === "items") return listOf(operand.items.map((item) => termOf(item, scope)));
  if (operand.kind === "instance") return constant(known(operand.read(operand.model.pk), scope));
  const term = scope.terms.get(operand) ?? expressionTerm(operand, scope);
  scope.terms.set(operand, term);
  return term;
}

function known(param: Param, { problem }: Scope): Datum | undefined {
  return param instanceof Placeholder ? problem.setting.given?.(param) : param;
}

function expressionTerm(node: Expr, scope: Scope): Term {
  const terms = (nodes: readonly Expr[]): Term[] => nodes.map((each) => termOf(each, scope));
  switch (node.kind) {
    case "value":
      return constant(node.value === null && isA(node.output, "JSONField") ? JSON_NULL : known(node.value, scope));
    case "column":
      return columnTerm(node, scope);
    case "columns":
      return listOf(terms(keyColumns(node)));
    case "list":
      return listOf(terms(node.items));
    case "selected":
      return termOf(node.source, scope);
    case "wrapper":
    case "order":
      return termOf(node.inner, scope);
    case "arithmetic":
      return applied(arithmetic(node.operator), terms([node.left, node.right]));
    case "call":
      if (node.definition.role === "aggregate") return aggregateTerm(node, scope);
      return applied(behaviourOf(node, scope.problem.connection), terms(node.args));
    case "case":
      return branchTerm(node, scope);
    case "window":
      return node.inner.kind === "call" && RANKS.has(node.inner.definition.name) ? constant(1n) : UNKNOWN;
    case "subquery":
      return node.form === "exists" ? truthTerm(node, scope) : subqueryTerm(node, scope);
    case "cteColumn":
      return cteTerm(node.cte, node.name, scope);
    case "where":
    case "lookup":
    case "not":
      return truthTerm(node, scope);
    default:
      return UNKNOWN;
  }
}

function columnTerm({ ref, field }: Column, scope: Scope): Term {
  const place = scope.placeAt(ref);
  if (!place || place.slot.model !== field.model) return UNKNOWN;
  if (!field.generated) return gated(place.slot.cell(field), place.gates);
  const query = annotate(newQuery(field.model), [{ name: "generated", expression: field.generated.expression }]);
  return selectedTerm(new Scope(scope.problem, query, place), "generated");
}

function truthTerm(condition: Expr, scope: Scope): Term {
  const isTrue = scope.problem.pick(2) === 0;
  scope.problem.conditions.impose(condition, isTrue, scope);
  return constant(isTrue);
}

function branchTerm({ branches, otherwise }: Case, scope: Scope): Term {
  const taken = scope.problem.pick(branches.length + 1);
  for (const [index, branch] of branches.slice(0, taken + 1).entries()) {
    if (branch.kind !== "when") return UNKNOWN;
    scope.problem.conditions.impose(branch.condition, index === taken, scope, { orNull: index !== taken });
    if (index === taken) return termOf(branch.result, scope);
  }
  return termOf(otherwise, scope);
}

/** What the query gives under a name, or in its first column. */
export function selectedTerm(scope: Scope, name?: string): Term {
  const { query } = scope;
  const { selection, annotations, model } = query;
  const entry = name === undefined ? selection.entries[0] : selection.entries.find((each) => each.name === name);
  const selected = (entry && expressionOf(query, entry)) ?? annotations.get(name ?? "");
  const field = model.field(name ?? "") ?? model.pk;
  return termOf(selected ?? { kind: "column", ref: undefined, field }, scope);
}

function subqueryTerm({ query, form }: Subquery, scope: Scope): Term {
  if (form === "array") return listOf([selectedTerm(scope.problem.conditions.findRow(query, scope))]);
  if (scope.problem.pick(2) === 0) return selectedTerm(scope.problem.conditions.findRow(query, scope));
  scope.problem.conditions.findNothing(query, scope);
  return constant(null);
}

export function cteRow(cte: Cte, scope: Scope, root?: Place): Scope | undefined {
  // A recursive one names itself.
  for (let each: Scope | undefined = scope; each; each = each.outer) if (each.ctes.has(cte)) return each.ctes.get(cte);
  if (!cte.query) return undefined;
  scope.ctes.set(cte, undefined);
  const row = scope.problem.conditions.findRow(cte.query, scope, root);
  scope.ctes.set(cte, row);
  return row;
}

function cteTerm(cte: Cte, name: string, scope: Scope): Term {
  const row = cteRow(cte, scope);
  return row ? selectedTerm(row, name) : UNKNOWN;
}

/** Copies of the group's one row must agree in what it is grouped by. */
function keepGroup(query: Query, scope: Scope): void {
  const { groupBy } = query;
  const grouped = [...selectedColumns(query), ...(typeof groupBy === "object" ? groupBy : [])];
  for (const node of selectsRows(scope.query) ? [] : grouped.flatMap((each) => descendants(each))) {
    const cells = node.kind === "column" ? termOf(node, scope).cells : [];
    scope.problem.require({ cells, holds: () => true, moves: () => [] });
  }
}

/** The group is taken to be so many copies of one row. */
function aggregateTerm(call: Call, scope: Scope): Term {
  const { problem } = scope;
  const { name } = call.definition;
  const [argument] = call.args;
  if (call.filter && problem.pick(2) === 1) {
    scope.problem.conditions.impose(call.filter, false, scope, { orNull: true });
    return constant(name === "Count" ? 0n : null);
  }
  const value = argument && argument.kind !== "star" ? termOf(argument, scope) : constant(1n);
  if (call.filter) scope.problem.conditions.impose(call.filter, true, scope);
  const column = call.args.flatMap((each) => descendants(each)).find((node) => node.kind === "column");
  const { gates } = scope.placeAt(column?.ref) ?? scope.root;
  const group = problem.groups.findLast(({ copies, link }) => gates.includes(copies) && !link?.unique);
  if (!group) return name === "Count" ? constant(1n) : value;
  if (!group.link) keepGroup(scope.query, scope);
  group.isCounted = true;
  const copies = gated(group.copies, gates);
  const count: Term = {
    cells: copies.cells,
    read: () => (value.read() === null ? 0n : (copies.read() ?? 0n)),
    ways: (target) =>
      asNumber(target) === 0
        ? [...copies.ways(null), ...value.ways(null)]
        : [[...opening(gates), [group.copies, BigInt(Math.round(asNumber(target) ?? 1))]]],
  };
  if (name === "Count") return count;
  if (name === "Sum") return applied(arithmetic("*"), [value, count]);
  if (name === "ArrayAgg" || name === "JSONBAgg") return listOf([value]);
  return /^(StdDev|Variance|Regr|Corr|Covar)/.test(name) ? UNKNOWN : value;
}
