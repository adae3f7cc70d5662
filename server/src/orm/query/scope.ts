import type { Expr, Where } from "../expressions/nodes";
import type { Draft } from "./query";
import type { TableRef } from "./table-ref";

/** Expressions hold conditions, and conditions hold expressions. The parts of the binder reach each other through this. */
export interface Binder {
  expression(scope: Scope, node: Expr): Expr;
  /** The condition of a filtered relation. */
  joinCondition(scope: Scope, node: Expr): Where;
  /** A bound condition once more: both sides of each lookup, leaving its shape alone. */
  sides(scope: Scope, node: Where): Where;
}

/** What an expression is bound against, and the rules that hold there. */
export interface Scope {
  readonly binder: Binder;
  readonly draft: Draft;
  /** False in an UPDATE or a table definition, which can't join. */
  readonly joins?: false;
  /** The to-many joins that may be used again; those that get made are added. Absent means any. */
  readonly shared?: Set<TableRef>;
  /** Takes in each table that a name reads or passes through. */
  readonly reads?: TableRef[];
  /** Inside `aggregate()`, where annotations are referred to by name. */
  readonly summary?: boolean;
  /** The result goes into a column. */
  readonly saving?: boolean;
}

/** Where in a tree of conditions one stands. */
export interface Position extends Scope {
  /** What the whole condition is for. */
  readonly purpose: "filter" | "value" | "join";
  /** Under an odd number of NOTs. */
  readonly negated?: boolean;
  /** Under any NOT of a filter, where a to-many path becomes a subquery. */
  readonly excluding?: boolean;
  /** It has no say in which joins are inner. */
  readonly leavesJoinTypes?: boolean;
}
