import { owns } from "../query/from";
import type { Query } from "../query/query";
import { keyColumns } from "./build";
import type { Column, Expr, Lookup } from "./nodes";
import { childrenOf, contains } from "./traverse";

export function isAggregate(node: Expr): boolean {
  return node.kind === "call" && node.definition.role === "aggregate";
}

/** An aggregate inside a window doesn't count: it groups nothing. */
export function hasAggregate(node: Expr): boolean {
  if (node.kind === "call" && node.definition.aggregates !== undefined) return node.definition.aggregates;
  return node.kind !== "window" && (isAggregate(node) || childrenOf(node).some(hasAggregate));
}

export function hasWindow(node: Expr): boolean {
  return contains(node, ({ kind }) => kind === "window");
}

/** The aliases of the SELECT list that it refers to. */
export function selectedNames(node: Expr): string[] {
  return node.kind === "selected" ? [node.name] : childrenOf(node).flatMap(selectedNames);
}

/** The columns that it reads, those that its subqueries take from outside included when `throughSubqueries`. */
export function columnsIn(node: Expr, throughSubqueries: boolean, throughSelected = true): Column[] {
  if (node.kind === "column") return [node];
  if (node.kind === "columns") return keyColumns(node);
  if (node.kind === "subquery") return throughSubqueries ? outerColumns(node.query) : [];
  if (node.kind === "selected" && !throughSelected) return [];
  return childrenOf(node).flatMap((child) => columnsIn(child, throughSubqueries, throughSelected));
}

/** The columns that a subquery takes from the queries around it. */
function outerColumns(query: Query): Column[] {
  return [...query.annotations.values(), query.where]
    .flatMap((node) => columnsIn(node, true))
    .filter(({ ref }) => !owns(query.from, ref));
}

function isMultivalued({ multivalued, field }: Column, query: Query): boolean {
  return (multivalued === "asLastReference" ? query.lastReferences?.get(field) : multivalued) ?? false;
}

type ChangedSides = (lookup: Lookup) => readonly Expr[] | undefined;

/**
 * What the query's GROUP BY has to hold for this expression to be allowed beside an aggregate.
 * `changedSides` gives the sides of a lookup that have changed since it was written.
 */
export function groupingKeys(node: Expr, query: Query, changedSides?: ChangedSides): Expr[] {
  const within = (inner: Expr): Expr[] => groupingKeys(inner, query, changedSides);
  switch (node.kind) {
    case "column":
    case "selected":
    case "raw":
      return node.kind === "raw" && node.bare ? [] : [node];
    case "value":
    case "outer":
    case "nothing":
      return [];
    case "lookup":
      return (changedSides?.(node) ?? childrenOf(node)).flatMap(within);
    case "where":
    case "when":
    case "order":
    case "list":
      return childrenOf(node).flatMap(within);
    case "window":
      return [...node.partitionBy, ...node.orderBy].flatMap(within);
    case "subquery": {
      const columns = outerColumns(node.query);
      return columns.some((each) => isMultivalued(each, query)) ? [node] : columns;
    }
    case "wrapper":
    case "not":
      if (node.inner.kind === "where" || node.inner.kind === "outer") break;
      if (node.inner.kind === "subquery") break;
      return within(node.inner).map((key) =>
        key === node.inner && node.output ? { ...key, output: node.output, written: key.written ?? key } : key,
      );
    case "case":
      if (node.branches.length === 0) return within(node.otherwise);
      break;
    case "call":
      if (isAggregate(node) || node.definition.ungrouped) return [];
      break;
    default:
  }
  return hasAggregate(node) ? childrenOf(node).flatMap(within) : [node];
}
