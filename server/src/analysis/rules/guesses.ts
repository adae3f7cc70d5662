import { ABOUT_STEPS, ABOUT_VALUES } from "../../values/assumption-parts";
import type { Assumption } from "../../values/assumptions";
import type { CheckedQuery } from "./rule";

/** What a query takes for granted, other than the way that a condition goes. */
export function guessesOf({ located }: CheckedQuery): Assumption[] {
  return located.assumptions.filter(({ branch }) => !branch);
}

export function mayHaveOtherNames(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => !ABOUT_VALUES.has(tag));
}

export function mayHaveOtherSteps(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => ABOUT_STEPS.has(tag));
}
