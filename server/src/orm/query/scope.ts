import type { Draft } from "./query";

/** What an expression is bound against, and the rules that hold there. */
export interface Scope {
  readonly draft: Draft;
  /** False in an UPDATE or a table definition, which can't join. */
  readonly joins?: false;
  /** The to-many joins that may be used again; those that get made are added. Absent means any. */
  readonly shared?: Set<string>;
  /** Inside `aggregate()`, where annotations are referred to by name. */
  readonly summary?: boolean;
  /** The result goes into a column. */
  readonly saving?: boolean;
}
