import type { FunctionReport } from "../analysis/api";

/** The most that a trace may send. */
export interface Limits {
  readonly maxQueries?: number;
  readonly maxRepeats?: number;
}

/** Which limit a trace is over. Undefined where it keeps to them. */
export function excessOf(
  report: FunctionReport,
  { maxQueries = Infinity, maxRepeats = Infinity }: Limits,
): string | undefined {
  if (report.status === "unknown") return undefined;
  const { statements, repeats } = report.counts;
  if (statements > maxQueries) return `over --max-queries ${maxQueries}`;
  return repeats > maxRepeats ? `over --max-repeats ${maxRepeats}` : undefined;
}
