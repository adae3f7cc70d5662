import type { Datum } from "../../values/datum";
import type { Setting } from "./reading";

/** Nothing that costs less is worth a closer look. */
export const LEAST_COST = 50;

export const DETAILS = [
  "Index Cond",
  "Recheck Cond",
  "Hash Cond",
  "Merge Cond",
  "Join Filter",
  "Filter",
  "Rows Removed by Filter",
  "Sort Key",
  "Sort Method",
  "Group Key",
] as const;

/** A node of `EXPLAIN (FORMAT JSON)`. What it counts is the mean of its loops. */
export type Node = Readonly<
  Partial<
    Record<"Join Type" | "Index Name" | "Relation Name" | "Alias" | "Parent Relationship", string> &
      Record<"Subplan Name" | "Strategy" | "Operation", string> &
      Record<"Actual Rows" | "Actual Loops" | "Actual Total Time" | "Rows Removed by Index Recheck", number> &
      Record<(typeof DETAILS)[number], string | number | readonly string[]> & { Plans: readonly Node[] }
  > & { "Node Type": string; "Total Cost": number; "Plan Rows": number }
>;

export const descendants = (node: Node): Node[] => [node, ...(node.Plans ?? []).flatMap(descendants)];

/** Each of the `options` ends in a comma. */
export async function explained(
  { database }: Setting,
  options: string,
  sql: string,
  values?: readonly Datum[],
): Promise<Node> {
  const { rows } = await database.run(`EXPLAIN (${options}FORMAT JSON) ${sql}`, values);
  return (JSON.parse(String(rows[0]?.[0])) as [{ Plan: Node }])[0].Plan;
}
