import type { AssumptionTag, AssumptionParts } from "../../values/assumption-parts";
import { type Assumption, type Branch, isAmong, keyOfAssumption } from "../../values/assumptions";
import type { Span } from "../../values/span";
import { spanOf } from "../syntax/move";
import { currentEvaluation } from "./evaluation";

/**
 * Assumptions travel with data. Those that the current computation rests on are stored with whatever it writes, and
 * reading that brings them back. So a query reports only the guesses that its own value depends on.
 */
export type Assumptions = readonly Assumption[];

/** An assumption about the statement that is being run. */
export function assumed<Tag extends AssumptionTag>(tag: Tag, ...parts: AssumptionParts[Tag]): Assumption {
  const { statement, source, trial } = currentEvaluation();
  const span = statement && source && spanOf(source.path, statement, trial === undefined);
  return { tag, parts, key: keyOfAssumption(tag, parts), span, branch: undefined };
}

/** An assumption about the way that a condition goes. */
export function branching<Tag extends AssumptionTag>(
  branch: Branch,
  span: Span,
  tag: Tag,
  ...parts: AssumptionParts[Tag]
): Assumption {
  return { tag, parts, key: keyOfAssumption(tag, parts), span, branch };
}

export const NONE: Assumptions = [];

export function merge(first: Assumptions, second: Assumptions): Assumptions {
  if (second.length === 0 || first === second) return first;
  if (first.length === 0) return second;
  let merged: Assumption[] | undefined;
  // Most lists grew from one another, so the search goes on from the last match.
  let next = 0;
  for (const each of second) {
    const at = first[next] === each ? next : first.indexOf(each);
    if (at >= 0) next = at + 1;
    else if (!isAmong(first, each)) (merged ??= first.slice()).push(each);
  }
  return merged ?? first;
}

export function currentAssumptions(): Assumptions {
  return currentEvaluation().assumptions;
}

export function restOn(assumptions: Assumptions): void {
  const evaluation = currentEvaluation();
  // Between evaluations there is no computation to rest on them.
  if (assumptions.length === 0 || evaluation.depth === 0) return;
  evaluation.assumptions = merge(evaluation.assumptions, evaluation.tracer?.meet(assumptions) ?? assumptions);
}

/** Replaces the current assumptions, and returns those that were current. */
export function swapAssumptions(next: Assumptions): Assumptions {
  const evaluation = currentEvaluation();
  const previous = evaluation.assumptions;
  evaluation.assumptions = next;
  return previous;
}
