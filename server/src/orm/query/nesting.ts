import type { Expr, Subquery } from "../expressions/nodes";
import { relationOf, requireType, typeOf } from "../expressions/types";
import { lineage } from "../schema/field-kinds";
import { existenceOf } from "./existence";
import { instantiate } from "./instantiation";
import type { Query } from "./query";
import type { Scope } from "./scope";

/** Binding a subquery's expressions in the scope around it is what moves their `OuterRef`s one level out. */
function correlated(scope: Scope, given: Query): Query {
  const { binder, draft } = scope;
  // A query whose letter differs from its host's has tables of its own already, or the host has.
  const query = given.aliasing.letter === draft.aliasing.letter ? instantiate(given, draft).query : given;
  const { where, setOperation, annotations, ctes, aliasing } = query;
  const bound = {
    ...query,
    nested: true,
    where: binder.sides(scope, where),
    setOperation: setOperation && { ...setOperation, parts: setOperation.parts.map((part) => correlated(scope, part)) },
    annotations: new Map(Array.from(annotations, ([name, node]) => [name, binder.expression(scope, node)])),
    ctes: ctes.map((cte) => ({ ...cte, query: cte.query && correlated(scope, cte.query) })),
  };
  const seen = new Set([...(aliasing.seen ?? []), ...draft.from.refs]);
  return { ...bound, aliasing: { ...aliasing, seen, unquoted: undefined } };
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
  const query = node.form === "exists" && !node.query.nested ? existenceOf(node.query, scope.binder) : node.query;
  const bound = { ...node, query: correlated(scope, query) };
  return query.model.release.unwrapsSubqueries && isPlain(node) ? unwrapped(bound) : bound;
}
