import type { Connection } from "../../../orm/connection";
import { column } from "../../../orm/expressions/build";
import { identity, paramKey, refKey } from "../../../orm/expressions/identity";
import type { Expr, Lookup } from "../../../orm/expressions/nodes";
import { groupingKeys } from "../../../orm/expressions/properties";
import { childrenOf, descendants } from "../../../orm/expressions/traverse";
import type { Operation } from "../../../orm/operation";
import { writtenJoins } from "../../../orm/query/from";
import { isPath, type Query } from "../../../orm/query/query";
import { selectedColumns, selectsRows, shownAnnotations } from "../../../orm/query/selection";
import { extended } from "../../../values/extended";
import type { Sent } from "../../run/trace";
import type { CheckedQuery } from "../rule";

/** A SELECT, an UPDATE or a DELETE, at any depth of a statement. */
interface Part {
  readonly query: Query;
  readonly operation: Operation;
  readonly connection: Connection;
  readonly nodes: readonly Expr[];
}

/** What a query selects. The primary key stands for a whole row. */
export function selectedIn(query: Query): Expr[] {
  const key = selectsRows(query) ? query.model.concrete.keyFields.map((field) => column(query.from.root, field)) : [];
  return [...key, ...selectedColumns(query), ...shownAnnotations(query).values()];
}

/** What a query is grouped by, its ordering aside. */
export function groupKeysOf(query: Query): Expr[] {
  if (!query.groupBy) return [];
  return [
    ...(query.groupBy === "selected" ? [] : query.groupBy),
    ...selectedIn(query).flatMap((node) => groupingKeys(node, query)),
  ];
}

/** Each expression of a query, without the insides of its subqueries. */
export function nodesOf(query: Query): Expr[] {
  const roots = [
    ...selectedColumns(query),
    ...query.annotations.values(),
    query.where,
    ...writtenJoins(query.from).flatMap((ref) => query.from.conditions.get(ref) ?? []),
    ...query.ordering.flatMap((ordering) => (isPath(ordering) ? [] : [ordering])),
  ];
  return [...new Set(roots.flatMap((root) => descendants(root)))];
}

function withInner(query: Query, sent: Sent, seen: Set<Query>): Part[] {
  if (seen.has(query)) return [];
  seen.add(query);
  const [nodes, { operation, connection }] = [nodesOf(query), sent];
  const inner = [
    ...nodes.filter((node) => node.kind === "subquery").map((node) => node.query),
    ...(query.setOperation?.parts ?? []),
    ...query.ctes.flatMap((cte) => cte.query ?? []),
  ];
  return [{ query, operation, connection, nodes }, ...inner.flatMap((each) => withInner(each, sent, seen))];
}

const knownParts = new WeakMap<CheckedQuery, Part[]>();

export function partsOf(checked: CheckedQuery): Part[] {
  let parts = knownParts.get(checked);
  if (!parts) {
    const seen = new Set<Query>();
    parts = checked.trace.sent.flatMap((sent) =>
      sent.statement.query ? withInner(sent.statement.query, sent, seen) : [],
    );
    knownParts.set(checked, parts);
  }
  return parts;
}

/** Each expression of one kind, at any depth. */
export function nodesOfKind<Kind extends Expr["kind"]>(
  checked: CheckedQuery,
  kind: Kind,
): (Part & { readonly node: Extract<Expr, { kind: Kind }> })[] {
  const isWanted = (node: Expr): node is Extract<Expr, { kind: Kind }> => node.kind === kind;
  const found = [];
  for (const part of partsOf(checked))
    for (const node of part.nodes) if (isWanted(node)) found.push(extended(part, { node }));
  return found;
}

/** The lookups that a condition is made of, each with whether an odd number of NOTs is above it. */
export function* testsIn(condition: Expr, isNegated = false): Generator<{ lookup: Lookup; isNegated: boolean }> {
  if (condition.kind === "lookup") yield { lookup: condition, isNegated };
  else if (condition.kind === "not") yield* testsIn(condition.inner, !isNegated);
  else if (condition.kind === "where") {
    for (const child of condition.children) yield* testsIn(child, isNegated !== condition.negated);
  }
}

/** The expression itself, without the alias or the `ExpressionWrapper` around it. */
export function bare(node: Expr): Expr {
  if (node.kind === "selected") return bare(node.source);
  return node.kind === "wrapper" || node.kind === "order" ? bare(node.inner) : node;
}

/** Equal for bound expressions that have the same value in every row. */
export function valueKey(given: Expr): string {
  const node = bare(given);
  if (node.kind === "column") return `${refKey(node.ref)}.${node.field.attname}`;
  if (node.kind === "value") return paramKey(node.value);
  if (node.kind !== "call" || node.extra || node.custom) return identity(node);
  // `published__year` and `ExtractYear("published")` are written differently.
  const { definition, word, zone, distinct } = node;
  return [definition.name, word, zone?.name, distinct, `(${childrenOf(node).map(valueKey).join()})`].join();
}

/** The name under which a query has an expression, if it has one. */
export function annotationName(query: Query, node: Expr): string | undefined {
  const key = valueKey(node);
  return [...query.annotations].find(([, each]) => valueKey(each) === key)?.[0];
}

/** Whether Python text has a path that starts with one of a query's annotations, which another query would lack. */
export function namesAnnotation({ annotations, filteredRelations }: Query, text: string): boolean {
  const starts = text.split(/\W+/).map((path) => path.split("__")[0] ?? "");
  return starts.some((name) => annotations.has(name) || filteredRelations.has(name));
}
