import type { AssumptionTag, AssumptionParts } from "../../values/assumption-parts";
import { type Assumption, assuming, isAmong } from "../../values/assumptions";
import { currentEvaluation } from "./evaluation";

/**
 * Assumptions travel with data. Those that the current computation rests on are stored with whatever it writes, and
 * reading that brings them back. So a query reports only the guesses that its own value depends on.
 */
export type Assumptions = readonly Assumption[];

/** An assumption about the statement that is being run. */
export function assumed<Tag extends AssumptionTag>(tag: Tag, ...parts: AssumptionParts[Tag]): Assumption {
  const { statement, source } = currentEvaluation();
  const span = statement && source && { file: source.path, start: statement.start, end: statement.end };
  return { ...assuming(tag, ...parts), span };
}

export const NONE: Assumptions = [];

export function merge(first: Assumptions, second: Assumptions): Assumptions {
  if (second.length === 0 || first === second) return first;
  if (first.length === 0) return second;
  const added = second.filter((each) => !isAmong(first, each));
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
