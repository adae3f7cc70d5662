import type { Advice, PlanNode, Planned, PlanReport } from "./plan-types";

export const figure = (count: number): string => Math.round(count).toLocaleString("en");

/** An answer counts as unknown also where it lacks the plan that was asked for. */
export function isUnknown({ status, plan }: Planned & { readonly status: string }): boolean {
  return status === "unknown" || plan?.hasFailed === true;
}

function costText(cost: number, unit: PlanReport["costUnit"]): string {
  return (cost < 100 ? String(Number(cost.toPrecision(2))) : figure(cost)) + (unit === "ms" ? " ms" : "");
}

export function costs(
  costBefore: number,
  costAfter: number,
  unit: PlanReport["costUnit"],
): Pick<Advice, "costBefore" | "costAfter" | "gain"> {
  const gain = `${unit === "ms" ? "Time" : "Cost"} ${costText(costBefore, unit)} → ${costText(costAfter, unit)}`;
  return { costBefore, costAfter, gain };
}

export function nodeMeasure({ rows, estimatedRows = 0, milliseconds = 0, cost }: PlanNode): string {
  const counted = (count: number): string => `${figure(count)} ${count === 1 ? "row" : "rows"}`;
  if (rows === undefined) return `${counted(estimatedRows)} estimated · cost ${costText(cost ?? 0, "planner")}`;
  const time = milliseconds < 10 ? milliseconds.toFixed(2) : figure(milliseconds);
  return `${counted(rows)} (${figure(estimatedRows)} estimated) · ${time} ms`;
}
