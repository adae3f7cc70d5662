import type { Assumptions } from "../../python";
import { ABOUT_STEPS, ABOUT_VALUES, type AssumptionTag } from "../../values/assumption-parts";
import type { Assumption } from "../../values/assumptions";

/** The query may be about another table, or lack a part. */
const ABOUT_SHAPE: ReadonlySet<AssumptionTag> = new Set<AssumptionTag>([
  ...ABOUT_STEPS,
  "callSendsNothing",
  "chosenModel",
  "libraryLeftOut",
  "modelByNames",
  "nothingMoreSent",
  "standInSettings",
  "unreadBaseHasNoManager",
]);

/** Every answer of the project has these, so they tell least about this one. */
const ABOUT_PROJECT: ReadonlySet<AssumptionTag> = new Set<AssumptionTag>([
  "nearestDjango",
  "newestAllowedDjango",
  "newestDjango",
  "psycopg2",
  "settingsUntouched",
  "unsetVariable",
  "vendorAsRecorded",
]);

function rankOf({ tag, branch, span }: Assumption, file: string): number {
  if (ABOUT_SHAPE.has(tag)) return 0;
  if (branch && span?.file === file) return 1;
  if (ABOUT_PROJECT.has(tag)) return 4;
  return ABOUT_VALUES.has(tag) ? 3 : 2;
}

/** Those that matter most to an answer in `file` come first. */
export function ranked(assumptions: Assumptions, file: string): Assumptions {
  return assumptions.toSorted((a, b) => rankOf(a, file) - rankOf(b, file));
}
