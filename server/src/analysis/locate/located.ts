import type { Operation } from "../../orm/operation";
import type { Assumptions, Expression, Statement, SurveyOptions, Value } from "../../python";
import type { Assumption, Branch } from "../../values/assumptions";
import type { Raised } from "../../values/errors";
import type { Span } from "../../values/span";

interface Placed {
  readonly span: Span;
  readonly node: Expression;
  /** The innermost statement that holds it. */
  readonly statement: Statement;
  /** How its function was evaluated to get there. */
  readonly options: SurveyOptions;
}

interface Evaluated extends Placed {
  /** What it sends, in order. A queryset counts as fetched. */
  readonly operations: readonly Operation[];
  /** Empty when the answer is exact. */
  readonly assumptions: Assumptions;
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

/** The assumptions that are conditions, which the user may flip. */
export function branchesAmong(assumptions: Iterable<Assumption>): Branch[] {
  const taken = [...assumptions].flatMap(({ branch }) => branch ?? []);
  return [...new Map(taken.map((branch) => [branch.condition, branch])).values()];
}
