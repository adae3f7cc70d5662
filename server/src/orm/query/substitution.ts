// Puts other tables in the place of some, in expressions and in the subqueries that refer to them.
import { sameAs } from "../expressions/identity";
import type { Column, Expr, Where } from "../expressions/nodes";
import { mapChildren } from "../expressions/traverse";
import { valueType } from "../schema/relations";
import { type Aliasing, aliasOf } from "./aliases";
import type { Query } from "./query";
import { mapColumns } from "./selection";
import type { TableRef } from "./table-ref";

export interface Substitution {
  readonly replacements: ReadonlyMap<TableRef, TableRef>;
  /** The new tables by the names that the old ones had, for what knows a table by its name alone. */
  readonly byName: ReadonlyMap<string, TableRef>;
  /** Whether subqueries come to take the new tables' names for aliases. */
  readonly unquotes?: boolean;
}

const replaced = <Ref extends TableRef | undefined>(ref: Ref, { replacements }: Substitution): Ref | TableRef =>
  (ref && replacements.get(ref)) ?? ref;

/** To Django, a column that has been moved is no longer the same expression as one that is named afresh. */
function movedColumn(node: Column, substitution: Substitution): Column {
  const output = node.output ?? valueType(node.field);
  return { ...node, ref: replaced(node.ref, substitution), output, multivalued: undefined, written: undefined };
}

export function substituted(node: Expr, substitution: Substitution): Expr {
  switch (node.kind) {
    case "column":
      return movedColumn(node, substitution);
    case "columns":
      if (node.faultWhenMoved) throw node.faultWhenMoved;
      return { ...node, ref: replaced(node.ref, substitution) };
    case "cteColumn":
      return { ...node, ref: node.ref ? replaced(node.ref, substitution) : substitution.byName.get(node.cte.name) };
    case "subquery":
      return { ...node, query: inSubquery(node.query, substitution) };
    case "where":
      return inCondition(node, substitution);
    default:
      return sameAs(
        node,
        mapChildren(node, (child) => substituted(child, substitution)),
      );
  }
}

export function inCondition(node: Where, substitution: Substitution): Where {
  return { ...node, bracketed: false, children: node.children.map((child) => substituted(child, substitution)) };
}

/** Substitutes in the query's own clauses. */
export function inClauses(query: Query, substitution: Substitution): Query {
  const { from, where, groupBy, selection, annotations } = query;
  const each = (node: Expr): Expr => substituted(node, substitution);
  const inValues = <Key>(nodes: ReadonlyMap<Key, Expr>): ReadonlyMap<Key, Expr> =>
    nodes.size > 0 ? new Map(Array.from(nodes, ([key, node]) => [key, each(node)])) : nodes;
  return {
    ...query,
    where: inCondition(where, substitution),
    groupBy: typeof groupBy === "object" ? groupBy.map(each) : groupBy,
    selection: mapColumns(selection, (node) => node && each(node)),
    annotations: inValues(annotations),
    from: { ...from, conditions: inValues(from.conditions) },
  };
}

function aliasingAfter(query: Query, substitution: Substitution): Aliasing {
  const { aliasing, from } = query;
  const namesakes = from.refs.flatMap((ref) => {
    const followed = aliasing.namesakes?.get(ref);
    const namesake = followed ? replaced(followed, substitution) : substitution.byName.get(aliasOf(ref, [query]));
    return namesake ? [[ref, namesake] as const] : [];
  });
  return {
    ...aliasing,
    namesakes: namesakes.length > 0 ? new Map(namesakes) : undefined,
    seen: aliasing.seen && new Set(Array.from(aliasing.seen, (ref) => replaced(ref, substitution))),
    unquoted: substitution.unquotes ? new Set(substitution.byName.values()) : undefined,
  };
}

function inSubquery(query: Query, substitution: Substitution): Query {
  const { setOperation } = query;
  return {
    ...inClauses(query, substitution),
    aliasing: aliasingAfter(query, substitution),
    setOperation: setOperation && {
      ...setOperation,
      parts: setOperation.parts.map((part) => inSubquery(part, substitution)),
    },
  };
}
