import type { Expr, Subquery } from "../expressions/nodes";
import { relationOf, requireType, typeOf } from "../expressions/types";
import { lineage } from "../schema/field-kinds";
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

/** Whether a `Subquery` adds nothing to its queryset but, perhaps, a type. */
const isPlain = ({ form, custom, extra }: Subquery): boolean => form === "scalar" && !custom && !extra?.has("template");

function unwrapped(node: Subquery): Expr {
  const stated = requireType(node);
  const bare: Subquery = { ...node, form: "queryset", output: undefined, wasWrapped: true };
  const own = relationOf(bare)?.via ?? typeOf(bare);
  const isSame = !node.output || (own !== undefined && lineage(own)[0] === lineage(stated)[0]);
  return isSame ? bare : { kind: "wrapper", inner: bare, output: stated, span: node.span };
}

export function bindSubquery(scope: Scope, node: Subquery): Expr {
  const query = node.form === "exists" && !node.query.nested ? existenceOf(node.query) : node.query;
  const bound = { ...node, query: nest(scope, query) };
  return query.model.release.unwrapsSubqueries && isPlain(node) ? unwrapped(bound) : bound;
}
