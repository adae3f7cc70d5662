import { outline } from "../../scratch/sql-text";
import type { PlanNode } from "../report/plan-types";
import { nodeMeasure } from "../report/plan-words";
import type { Links } from "./links";
import { type Planner, type Read, type Reading, type Setting, withCostliest } from "./reading";
import type { Subject } from "./subject";

/** A statement that costs more would run for several seconds, and is only planned. */
const MOST_COST_RUN = 200_000;
const DETAILS = [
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
/** A list of thousands of values says no more than its start. */
const LONGEST_DETAIL = 300;

/** A node of `EXPLAIN (FORMAT JSON)`. What it counts is the mean of its loops. */
type Node = Readonly<
  Partial<
    Record<"Join Type" | "Index Name" | "Relation Name" | "Alias" | "Parent Relationship", string> &
      Record<"Actual Rows" | "Actual Loops" | "Actual Total Time" | "Rows Removed by Index Recheck", number> &
      Record<(typeof DETAILS)[number], string | number | readonly string[]> & { Plans: readonly Node[] }
  > & { "Node Type": string; "Total Cost": number; "Plan Rows": number }
>;

const descendants = (node: Node): Node[] => [node, ...(node.Plans ?? []).flatMap(descendants)];

function regionOf(node: Node, links: Links): PlanNode["region"] {
  const type = node["Node Type"];
  if (node.Alias !== undefined) return links.ofTable(node.Alias);
  if (/Join|Nested Loop/.test(type)) return links.ofJoin(descendants(node).flatMap(({ Alias }) => Alias ?? []));
  if (type.includes("Sort")) return links.ofClause("order");
  if (type === "Limit") return links.ofClause("slice");
  if (type === "Unique") return links.ofClause("distinct");
  if (/Aggregate|Group/.test(type)) return links.ofClause("group");
  const [only] = node.Plans ?? [];
  return only ? regionOf(only, links) : undefined;
}

function planNode(node: Node, links: Links, above?: PlanNode["region"]): PlanNode {
  const { "Node Type": type, "Join Type": join, "Index Name": index, "Relation Name": table } = node;
  const { "Actual Rows": rows, "Actual Total Time": time, "Actual Loops": loops = 1 } = node;
  const region = regionOf(node, links) ?? above;
  const details = DETAILS.flatMap((key) => (node[key] ? `${key}: ${[node[key]].flat().join(", ")}` : []));
  const planned: PlanNode = {
    label: [type, join && `(${join.toLowerCase()})`, index && `using ${index}`, table && `on ${table}`]
      .filter(Boolean)
      .join(" "),
    access: type === "Seq Scan" ? "scan" : type.includes("Index") ? "index" : undefined,
    details: [
      ...details.map((text) => (text.length > LONGEST_DETAIL ? `${text.slice(0, LONGEST_DETAIL)}…` : text)),
      ...(loops > 1 ? [`Loops: ${loops}`] : []),
    ],
    estimatedRows: node["Plan Rows"] * Math.max(loops, 1),
    cost: node["Total Cost"],
    rows: rows === undefined ? undefined : Math.round(rows * loops),
    milliseconds: time === undefined ? undefined : time * loops,
    region,
    python: region === above ? undefined : links.excerpt(region),
    children: (node.Plans ?? []).map((child) => planNode(child, links, region)),
  };
  return { ...planned, measure: nodeMeasure(planned) };
}

function readsOf(node: Node, tables: Setting["tables"], links: Links, isInner = false): Read[] {
  const inner = (node.Plans ?? []).flatMap((child) =>
    readsOf(child, tables, links, isInner || child["Parent Relationship"] === "SubPlan"),
  );
  const model = node["Node Type"].includes("Scan") ? links.modelOf(node["Relation Name"] ?? "") : undefined;
  if (!model) return inner;
  const { "Actual Rows": kept, "Actual Loops": loops, "Rows Removed by Index Recheck": rechecked = 0 } = node;
  const estimate = node["Node Type"] === "Seq Scan" ? tables.get(model) : node["Plan Rows"];
  const removed = Number(node["Rows Removed by Filter"] ?? 0) + rechecked;
  const rows = kept === undefined ? estimate : Math.round((kept + removed) * (loops ?? 1));
  const lookup = node["Node Type"] === "Bitmap Heap Scan" ? descendants(node).find((each) => each["Index Name"]) : node;
  return [
    { model, index: lookup?.["Index Name"], rows, isRepeated: loops === undefined ? isInner : loops > 1 },
    ...inner,
  ];
}

/** What a node takes without its children. */
function ownShare(node: PlanNode): number {
  const of = ({ milliseconds, cost = 0 }: PlanNode): number => milliseconds ?? cost;
  return node.children.reduce((rest, child) => rest - of(child), of(node));
}

async function explained({ statement, values }: Subject, { database }: Setting, options: string): Promise<Node> {
  const { rows } = await database.run(`EXPLAIN (${options}FORMAT JSON) ${statement.sql}`, values);
  return (JSON.parse(String(rows[0]?.[0])) as [{ Plan: Node }])[0].Plan;
}

export const POSTGRES_PLANNER: Planner = {
  costUnit: "planner",
  factor: 2,
  leastCost: 50,
  statistics: (table, _, isOnExpression) => (isOnExpression ? [`ANALYZE ${table}`] : []),
  async read(subject, setting, links, isTrial): Promise<Reading> {
    const estimated = await explained(subject, setting, "");
    // ANALYZE runs the statement, so a write is only planned.
    const mayRun = !setting.isOnServer && !outline(subject.statement.sql, subject.connection.vendor).mayWrite;
    const isTooSlow = mayRun && estimated["Total Cost"] > MOST_COST_RUN;
    const wasRun = mayRun && !isTooSlow;
    const root = wasRun ? await explained(subject, setting, `ANALYZE, TIMING ${!isTrial}, `) : estimated;
    const all = descendants(root);
    const top = root["Node Type"] === "ModifyTable" ? (root.Plans?.[0] ?? root) : root;
    return {
      nodes: isTrial ? [] : withCostliest([planNode(root, links, links.whole)], ownShare),
      cost: root["Total Cost"],
      reads: readsOf(root, setting.tables, links),
      indexes: new Set(all.flatMap((node) => node["Index Name"] ?? [])),
      returned: top["Actual Rows"] ?? top["Plan Rows"],
      wasRun,
      isTooSlow,
    };
  },
};
