import { Undecidable } from "../../values/errors";
import { currentEvaluation, type Evaluation } from "./evaluation";

/** The steps that one statement may take: in a module that is imported, where the user looks, and at a first look. */
export const MAX_STEPS = 1_000_000;
export const SURVEY_STEPS = 300_000;
export const QUICK_STEPS = 15_000;
/** The same in a local survey: of a whole file, or of a caller. */
export const LOCAL_STEPS = 4_000;
/** The steps after which no further caller is consulted, and no further path is tried, for one answer. */
export const SEARCH_STEPS = 80_000;
export const MAX_DEPTH = 120;
const MAX_ITEMS = 1_000_000;
/** Copying this many items counts as one step. */
const ITEMS_PER_STEP = 8;

/** Refuses a string or a collection too large to keep. */
export function checkSize(size: number | bigint): void {
  if (size > MAX_ITEMS) throw new Undecidable(`a value would have more than ${MAX_ITEMS} items`);
}

/** Notes work that grows with the size of a value, for code that has no interpreter at hand. */
export function charge(items: number): void {
  currentEvaluation().copied += items;
}

/** The steps that were charged since this was last asked. */
export function chargedSteps(evaluation: Evaluation): number {
  const steps = Math.floor(evaluation.copied / ITEMS_PER_STEP);
  evaluation.copied -= steps * ITEMS_PER_STEP;
  return steps;
}

export const TOO_MANY_STEPS = "it takes too many steps to evaluate, and may never end";
