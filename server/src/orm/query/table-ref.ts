import type { Span } from "../../values/span";
import type { Expr } from "../expressions/nodes";
import type { Hop } from "../schema/relations";

/** `FilteredRelation("reviews", condition=…)`, under the name that `annotate` gave it. */
export interface FilteredRelation {
  readonly alias: string;
  readonly path: string;
  readonly condition: Expr;
  readonly span?: Span;
}

/**
 * One use of a table by a query. It is an identity: a column points at the object, and `aliases.ts` names it when the SQL is
 * written. A query that stands alone starts from its model, which serves as such a reference.
 */
export interface TableRef {
  readonly table: string;
  /** Absent for the table that a query starts from. */
  readonly join?: Join;
}

export interface Join {
  readonly parent: TableRef;
  /** Whether a parent row may have no match. */
  readonly optional: boolean;
  /** Absent for a join to a common table expression. */
  readonly hop?: Hop;
  readonly filtered?: FilteredRelation;
  /** The argument that first needed it. */
  readonly span?: Span;
  /** How many tables its query had before it, and whether its own was among them. Its alias depends on both. */
  readonly ordinal: number;
  readonly isRepeat: boolean;
}

export type JoinedRef = TableRef & { readonly join: Join };

export const isJoined = (ref: TableRef): ref is JoinedRef => ref.join !== undefined;

/** The tables that lead to one, and then that one. */
export function wayTo(ref: TableRef): TableRef[] {
  return ref.join ? [...wayTo(ref.join.parent), ref] : [ref];
}
