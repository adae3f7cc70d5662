import type { Lookup } from "../../../orm/expressions/nodes";
import type { Expression } from "../../../python";
import { Duration } from "../../../values/duration";
import { type Code, subjectOf } from "./code";
import { writtenLookup } from "./keywords";

/** Against an age of this many days, one day more or less is no matter. */
const LONG_AGO = 28;

/** How many days the last sum or difference behind a value adds. */
function daysAdded(code: Code, node: Expression | undefined): number | undefined {
  if (node?.kind === "name") return daysAdded(code, code.assignedTo(node));
  if (node?.kind !== "binary") return node && daysAdded(code, subjectOf(node));
  const step = code.valueOf(node.right);
  return step instanceof Duration ? (node.operator === "-" ? -step.days : step.days) : undefined;
}

/** The same for the value of a lookup. For a range, that is its end. */
export function daysAddedIn(code: Code, lookup: Lookup): number {
  const value = writtenLookup(code, lookup)?.value;
  return daysAdded(code, value?.kind === "collection" ? value.items.at(-1) : value) ?? 0;
}

/** Whether a bound need not be right to the day: it is an age of weeks or more. */
export function isRoughBound(code: Code, lookup: Lookup): boolean {
  return /^([gl]te?|range)$/.test(lookup.definition.name) && daysAddedIn(code, lookup) <= -LONG_AGO;
}
