import { isAboutValues } from "../locate";
import type { CheckedQuery } from "./rule";

/** Assumptions that stand in for steps of a queryset, which may have sorted it or loaded relations. */
const ABOUT_STEPS =
  /nothing done to it yet$|it is left out, because |the SQL leaves it out$|adds no ordering$|(is|are) empty$|narrows the rows$/;

/** What a query takes for granted, other than the way that a condition goes. */
export function guessesOf({ file, located }: CheckedQuery): string[] {
  return located.assumptions.filter((assumption) => !file.project.django.py.branches.has(assumption));
}

export function mayHaveOtherNames(checked: CheckedQuery): boolean {
  return guessesOf(checked).some((guess) => !isAboutValues(guess));
}

export function mayHaveOtherSteps(checked: CheckedQuery): boolean {
  return guessesOf(checked).some((guess) => ABOUT_STEPS.test(guess));
}
