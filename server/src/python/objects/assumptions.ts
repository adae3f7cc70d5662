import { currentEvaluation } from "./evaluation";

/**
 * Assumptions travel with data. Those that the current computation rests on are stored with whatever it writes, and
 * reading that brings them back. So a query reports only the guesses that its own value depends on.
 */
export type Assumptions = readonly string[];

/** An unknown condition, and the way that it was taken. */
export interface Branch {
  /** Its source text, without a leading `not`. */
  readonly condition: string;
  readonly taken: boolean;
}

/** What an assumption is about. One of no kind may be about anything. */
export type AssumptionKind =
  /** Values and their number, which have no say in what a query's names mean. */
  | "values"
  /** Steps of a queryset that aren't known, and may have sorted it or loaded relations. */
  | "steps"
  /** Arguments of a step that aren't known, and that the SQL leaves out. */
  | "omission";

export const NONE: Assumptions = [];

export function merge(first: Assumptions, second: Assumptions): Assumptions {
  if (second.length === 0 || first === second) return first;
  if (first.length === 0) return second;
  const added = second.filter((each) => !first.includes(each));
  return added.length === 0 ? first : first.concat(added);
}

export function currentAssumptions(): Assumptions {
  return currentEvaluation().assumptions;
}

export function restOn(assumptions: Assumptions): void {
  const evaluation = currentEvaluation();
  // Between evaluations there is no computation to rest on them.
  if (assumptions.length === 0 || evaluation.depth === 0) return;
  evaluation.assumptions = merge(evaluation.assumptions, assumptions);
  evaluation.tracer?.note(assumptions);
}

/** Replaces the current assumptions, and returns those that were current. */
export function swapAssumptions(next: Assumptions): Assumptions {
  const evaluation = currentEvaluation();
  const previous = evaluation.assumptions;
  evaluation.assumptions = next;
  return previous;
}
