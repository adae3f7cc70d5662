import { outline } from "../../scratch/sql-text";
import type { PlanNode } from "../report/plan-types";
import { nodeMeasure } from "../report/plan-words";
import type { Links } from "./links";
import { descendants, DETAILS, explained, LEAST_COST, type Node } from "./postgres-nodes";
import { readsOf } from "./postgres-reads";
import { type Planner, type Reading, withCostliest } from "./reading";

/** A statement that costs more would run for several seconds, and is only planned. */
const MOST_COST_RUN = 200_000;
/** A list of thousands of values says no more than its start. */
const LONGEST_DETAIL = 300;

const CLAUSES = [
  [/Sort/, "order"],
  [/^Limit/, "slice"],
  [/^Unique/, "distinct"],
  [/Aggregate|Group/, "group"],
] as const;
const AGGREGATES: Partial<Record<string, string>> = { Hashed: "HashAggregate", Sorted: "GroupAggregate" };

/** The clauses of a subquery are not those of the statement, so its nodes take the place of its table. */
function regionOf(node: Node, links: Links, isInner: boolean): PlanNode["region"] {
  const type = node["Node Type"];
  if (node.Alias !== undefined) return links.ofTable(node.Alias);
  if (/Join|Nested Loop/.test(type)) return links.ofJoin(descendants(node).flatMap(({ Alias }) => Alias ?? []));
  const clause = CLAUSES.find(([types]) => types.test(type))?.[1];
  if (clause && !isInner) return links.ofClause(clause);
  const [only] = node.Plans ?? [];
  return only ? regionOf(only, links, isInner) : undefined;
}

function planNode(node: Node, links: Links, above: PlanNode["region"], isBelowSubplan = false): PlanNode {
  const { "Node Type": type, "Join Type": join, "Index Name": index, "Relation Name": table } = node;
  const { "Actual Rows": rows, "Actual Total Time": time, "Actual Loops": loops = 1 } = node;
  const { "Subplan Name": subplan, Strategy: strategy = "", Operation: operation } = node;
  const isInner = isBelowSubplan || subplan !== undefined;
  const region = regionOf(node, links, isInner) ?? above;
  const name = (type === "Aggregate" ? AGGREGATES[strategy] : type === "ModifyTable" ? operation : undefined) ?? type;
  const details = DETAILS.flatMap((key) => (node[key] ? `${key}: ${[node[key]].flat().join(", ")}` : []));
  const planned: PlanNode = {
    label: [
      subplan && `${subplan}:`,
      name,
      join && `(${join.toLowerCase()})`,
      index && `using ${index}`,
      table && `on ${table}`,
    ]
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
    python: links.excerpt(region) === links.excerpt(above) ? undefined : links.excerpt(region),
    children: (node.Plans ?? []).map((child) => planNode(child, links, region, isInner)),
  };
  // A write returns no rows, whatever it changes.
  return { ...planned, measure: type === "ModifyTable" ? undefined : nodeMeasure(planned) };
}

/**
 * What a node takes without its children. Costs are the same each time, and times are not. But where a LIMIT ends its
 * input early, or a node is repeated, the costs don't tell what was done.
 */
function ownShare(root: Node): (node: PlanNode) => number {
  const endsEarly = descendants(root).some(
    (node) => node["Node Type"] === "Limit" && node["Total Cost"] * 2 < (node.Plans?.at(-1)?.["Total Cost"] ?? 0),
  );
  const isTimed = endsEarly || descendants(root).some((node) => (node["Actual Loops"] ?? 1) !== 1);
  const of = ({ milliseconds, cost = 0 }: PlanNode): number => (isTimed ? milliseconds : undefined) ?? cost;
  return (node) => node.children.reduce((rest, child) => rest - of(child), of(node));
}

export const POSTGRES_PLANNER: Planner = {
  costUnit: "planner",
  factor: 2,
  leastCost: LEAST_COST,
  statistics: (table, _, isOnExpression) => (isOnExpression ? [`ANALYZE ${table}`] : []),
  async read(subject, setting, links, isTrial): Promise<Reading> {
    const estimated = await explained(setting, "", subject.statement.sql, subject.values);
    // ANALYZE runs the statement, so a write is only planned.
    const mayRun = !setting.isOnServer && !outline(subject.statement.sql, subject.connection.vendor).mayWrite;
    const isTooSlow = mayRun && estimated["Total Cost"] > MOST_COST_RUN;
    const wasRun = mayRun && !isTooSlow;
    const root = wasRun
      ? await explained(setting, `ANALYZE, TIMING ${!isTrial}, `, subject.statement.sql, subject.values)
      : estimated;
    const all = descendants(root);
    const top = root["Node Type"] === "ModifyTable" ? (root.Plans?.[0] ?? root) : root;
    const returned = top["Actual Rows"] ?? top["Plan Rows"];
    const mayEndEarly = subject.statement.query?.limit === BigInt(Math.round(returned));
    return {
      nodes: isTrial ? [] : withCostliest([planNode(root, links, links.whole)], ownShare(root)),
      cost: root["Total Cost"],
      reads: await readsOf(root, setting, links, mayEndEarly),
      indexes: new Set(all.flatMap((node) => node["Index Name"] ?? [])),
      returned,
      wasRun,
      isTooSlow,
    };
  },
};
