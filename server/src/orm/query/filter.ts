import { extended } from "../../values/extended";
import { extend } from "../expressions/build";
import type { Connector, Expr, Where } from "../expressions/nodes";
import { scopeOf } from "./bind";
import { bindPredicate } from "./conditions";
import { innerJoins, narrowed } from "./join-types";
import { ofAll } from "./null-rejection";
import { clauseOf } from "./predicate";
import type { Draft } from "./query";
import type { TableRef } from "./table-ref";

/** Binds a filter's condition. The rows meet the earlier filters as well, so what those have rejected stays rejected. */
export function bindFilter(draft: Draft, condition: Expr, shared: Set<TableRef>, leavesJoinTypes = false): Where {
  const earlier = ofAll([innerJoins(draft.from)]);
  const predicate = bindPredicate(extended(scopeOf(draft), { shared, purpose: "filter", leavesJoinTypes }), condition);
  draft.from = narrowed(draft.from, earlier);
  return clauseOf(predicate);
}

/** Adds to the WHERE clause. Its to-many joins are shared among themselves and with `shared`, which takes them in. */
export function addCondition(draft: Draft, condition: Expr, shared = new Set<TableRef>()): void {
  const clause = bindFilter(draft, condition, shared);
  if (clause.children.length > 0) addClause(draft, clause);
}

export function withoutClosing({ where, closing }: Pick<Draft, "where" | "closing">): Where {
  return closing ? { ...where, children: where.children.filter((each) => each !== closing) } : where;
}

/** Adds a bound condition to the WHERE clause, ahead of the closing one. */
export function addClause(draft: Draft, clause: Expr, connector: Connector = "AND"): void {
  const { where, closing } = draft;
  const isClosed = closing !== undefined && where.children.includes(closing);
  const added = extend(isClosed ? withoutClosing(draft) : where, clause, connector);
  draft.where = isClosed ? extend(added, closing, "AND") : added;
}
