import { extended } from "../../values/extended";
import { extend, where } from "../expressions/build";
import type { Connector, Where } from "../expressions/nodes";
import type { Span } from "../../values/span";
import type { TableRef } from "./table-ref";

/** A bound condition, still in the shape in which the user wrote it. */
export type Predicate = Test | Group;

export interface Test {
  readonly kind: "test";
  readonly clause: Where;
  /** The tables that it is known to depend on, and its value in a row that lacks one of them. Null is SQL's unknown. */
  readonly refs: readonly TableRef[];
  readonly whenMissing: boolean | null;
}

export interface Group {
  readonly kind: "group";
  readonly connector: Connector;
  readonly negated: boolean;
  readonly parts: readonly Predicate[];
  readonly span?: Span;
}

/** A test from which nothing follows about the tables that it reads. */
export const opaque = (clause: Where): Test => ({ kind: "test", clause, refs: [], whenMissing: null });

/** Without its empty groups, and flattened where that keeps the meaning. */
export function clauseOf(predicate: Predicate): Where {
  if (predicate.kind === "test") return predicate.clause;
  const { connector, negated, parts, span } = predicate;
  return parts
    .map(clauseOf)
    .filter(({ children }) => children.length > 0)
    .reduce<Where>((whole, part) => extend(whole, part, connector), extended(where([], connector, negated), { span }));
}
