import type { Gap } from "../../python";
import type { Places } from "./places";

const CONSEQUENCE = /^(`[^`]*\(\)` is not followed: )+/;

/**
 * One value that isn't known makes a gap of each call on it.
 * For each of the project's lines, the first that may write, or else the first, stands for the rest.
 */
export function distinctGaps(gaps: readonly Gap[], places: Places): Gap[] {
  const first = new Map<string, Gap>();
  for (const gap of gaps) {
    const [own] = places.stack(gap);
    const key = `${own?.file ?? ""}:${own?.line ?? 0} ${gap.reason.replace(CONSEQUENCE, "")}`;
    const earlier = first.get(key);
    if (!earlier || (gap.mayWrite && !earlier.mayWrite)) first.set(key, gap);
  }
  return [...first.values()];
}
