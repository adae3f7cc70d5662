import type { AssumptionKind } from "../../python";
import type { CheckedQuery } from "./rule";

/** What a query takes for granted, other than the way that a condition goes. */
export function guessesOf({ file, located }: CheckedQuery): string[] {
  return located.assumptions.filter((assumption) => !file.project.django.py.branches.has(assumption));
}

function kindsOfGuesses(checked: CheckedQuery): (AssumptionKind | undefined)[] {
  return guessesOf(checked).map((guess) => checked.file.project.django.py.kindOf(guess));
}

export function mayHaveOtherNames(checked: CheckedQuery): boolean {
  return kindsOfGuesses(checked).some((kind) => kind !== "values");
}

export function mayHaveOtherSteps(checked: CheckedQuery): boolean {
  return kindsOfGuesses(checked).some((kind) => kind === "steps" || kind === "omission");
}
