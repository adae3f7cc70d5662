import type { Operation } from "../../orm/operation";
import type { Branch, Expression, Statement, Value } from "../../python";
import type { Raised } from "../../values/errors";
import type { Span } from "../../values/span";

interface Placed {
  readonly span: Span;
  readonly node: Expression;
  /** The innermost statement that holds it. */
  readonly statement: Statement;
}

interface Evaluated extends Placed {
  /** What it sends, in order. A queryset counts as fetched. */
  readonly operations: readonly Operation[];
  /** Empty when the answer is exact. */
  readonly assumptions: readonly string[];
  /** The assumptions that are conditions, which the user may flip. */
  readonly branches: readonly Branch[];
}

interface LocatedQuery extends Evaluated {
  readonly kind: "query";
  readonly value: Value;
  /** A queryset that is not fetched here: later code may narrow it, or use it as a subquery. */
  readonly isLazy: boolean;
}

/** Python raises while it builds the query. `operations` are those sent before. */
interface LocatedError extends Evaluated {
  readonly kind: "raised";
  readonly error: Raised;
}

interface LocatedUnknown extends Placed {
  readonly kind: "unknown";
  readonly reason: string;
}

export type Located = LocatedQuery | LocatedError | LocatedUnknown;
