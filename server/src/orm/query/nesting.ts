import type { Expr, Subquery } from "../expressions/nodes";
import { bindIn, rebindSides } from "./bind";
import { existenceOf } from "./existence";
import { edit, type Query, type Source } from "./query";
import { takeNextPrefix } from "./relabel";
import type { Scope } from "./scope";

/** A subquery that is an annotation of a subquery can see all that its owner sees. */
function seeing(node: Expr, aliases: Query["outerAliases"]): Expr {
  if (node.kind !== "subquery") return node;
  return { ...node, query: { ...node.query, outerAliases: new Map([...node.query.outerAliases, ...aliases]) } };
}

/** Django mistakes the table that a generic relation joins for an alias. */
function isUnquoted(alias: string, { table, join }: Source): boolean {
  return alias !== table || join?.hop?.via.relation?.kind === "genericRelation";
}

/** Places a query inside another: its tables get aliases of their own, and its outer references move one level out. */
function nest(scope: Scope, query: Query): Query {
  return edit(query, (inner) => {
    takeNextPrefix(inner, scope.draft);
    inner.nested = true;
    inner.where = rebindSides(scope, inner.where);
    if (inner.setOperation) {
      inner.setOperation = { ...inner.setOperation, parts: inner.setOperation.parts.map((part) => nest(scope, part)) };
    }
    inner.annotations = new Map(
      [...inner.annotations].map(([name, node]) => [name, seeing(bindIn(scope, node), inner.outerAliases)]),
    );
    const around = [...scope.draft.sources].map(([alias, source]) => [alias, isUnquoted(alias, source)] as const);
    inner.outerAliases = new Map([...inner.outerAliases, ...around]);
    inner.ctes = inner.ctes.map((cte) => ({ ...cte, query: cte.query && nest(scope, cte.query) }));
  });
}

export function bindSubquery(scope: Scope, node: Subquery): Subquery {
  const query = node.form === "exists" && !node.query.nested ? existenceOf(node.query) : node.query;
  return { ...node, query: nest(scope, query) };
}
