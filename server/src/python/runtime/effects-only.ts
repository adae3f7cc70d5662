import type { Interpreter } from "../interpreter";
import { swapAssumptions } from "../objects/assumptions";
import { Unknown, type Value } from "../objects/value";

/**
 * Runs code on a value that an operation gave, where the result would be unknown anyway. What the code sends counts.
 * What it assumes, and whether it fails, has no bearing on the result.
 */
export function runForEffects(py: Interpreter, subject: Value | undefined, work: (subject: Unknown) => unknown): void {
  if (!(subject instanceof Unknown) || subject.facts.tag === undefined || !py.survey || py.tracer) return;
  const { assumptions, evaluation } = py;
  const { guesses, callFailures } = evaluation;
  const { length } = callFailures;
  py.attempt(() => work(subject));
  swapAssumptions(assumptions);
  callFailures.length = length;
  evaluation.guesses = guesses;
}
