import { identity, substitute } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { addAnnotation } from "../query/projection";
import { draftOf, type Query } from "../query/query";

/** A query that is to be wrapped in another, which can read only what it selects. */
export interface Wrapped {
  readonly rows: Query;
  /** Whether it has come to select more than it did. */
  readonly isWidened: boolean;
  /** An expression as the outer query has to write it. */
  readonly lift: (node: Expr) => Expr;
}

export interface Exports {
  /** What the outer query reads. */
  readonly needed: readonly Expr[];
  /** The names of what is selected already and may serve, by identity. */
  readonly selected?: ReadonlyMap<string, string>;
  /** The name of each further column, counted from 0. */
  readonly nameAt: (index: number) => string;
}

export function wrap(query: Query, { needed, selected, nameAt }: Exports): Wrapped {
  const rows = draftOf({ ...query, nested: true });
  const references = new Map<string, Expr>();
  let added = 0;
  for (const source of needed) {
    const key = identity(source);
    if (references.has(key)) continue;
    const name = selected?.get(key) ?? nameAt(added++);
    if (!selected?.has(key)) addAnnotation(rows, name, source);
    references.set(key, { kind: "selected", name, source, isSubstitute: true });
  }
  return { rows, isWidened: added > 0, lift: (node) => substitute(node, references) };
}
