import path from "node:path";
import { type Advice, figure, type Plan, type PlanNode, type PlanReport } from "../analysis/api";

const LONGEST_SQL = 200;

const lines = (...texts: readonly (string | false | undefined)[]): string => texts.filter(Boolean).join("\n");
const indented = (text: string): string => text.replaceAll(/^(?=.)/gm, "  ");

function treeLines(nodes: readonly PlanNode[], indent = ""): string[] {
  return nodes.flatMap((node, index) => {
    const { label, measure, details, isCostliest, region, children } = node;
    const isLast = index === nodes.length - 1;
    const inner = indent + (isLast ? "   " : "│  ");
    const place = region && `${path.basename(region.file)}:${region.line}:${region.column}`;
    const facts = [label, measure, place, isCostliest && "← costliest"].filter(Boolean);
    return [
      `${indent}${isLast ? "└─" : "├─"} ${facts.join("  ")}`,
      ...details.map((detail) => `${inner}${children.length > 0 ? "│" : " "} ${detail}`),
      ...treeLines(children, inner),
    ];
  });
}

function adviceText({ model, index, imports, gain, summary, needs }: Advice): string {
  return lines(
    `Advice: add to Meta.indexes of ${model}, and run makemigrations:`,
    indented(lines(...imports, index, `${gain}. ${summary}`, ...needs)),
  );
}

/** The columns that are selected say little about a plan. */
function shortSql(sql: string): string {
  const short = sql.replace(/^SELECT (?:DISTINCT )?[^()]{60,}? FROM /, "SELECT … FROM ");
  return short.length > LONGEST_SQL ? `${short.slice(0, LONGEST_SQL - 1)}…` : short;
}

function planParagraphs(plan: Plan, title: string, showsSql: boolean): string[] {
  const { sql, summary, reason, nodes, notes, rewrites } = plan;
  return [
    lines(
      `${title}: ${summary ?? `none. ${reason ?? ""}`}`,
      showsSql && shortSql(sql),
      ...treeLines(nodes),
      ...notes.map((note) => `Note: ${note}`),
    ),
    ...rewrites.map((rewrite) => {
      const rest = [...planParagraphs(rewrite.plan, "Its plan", true), ...rewrite.plan.advice.map(adviceText)];
      return lines(`Rewrite: ${rewrite.title}. ${rewrite.gain}.`, indented(lines(rewrite.hint, ...rest)));
    }),
  ];
}

export function planText(report: PlanReport): string {
  const { plans, advice, indexes, caveat, rule, notes } = report;
  const isSingle = plans.length === 1 && plans[0]?.statements.length === 1;
  const title = ({ statements: [first = 0, ...repeats] }: Plan): string =>
    isSingle
      ? "Plan"
      : `Plan of statement ${first + 1}${repeats.length > 0 ? ` (sent ${repeats.length + 1} times)` : ""}`;
  const sizes = indexes.flatMap(({ table, rows }) => (rows === undefined ? [] : `${table} ${figure(rows)}`));
  return [
    ...plans.flatMap((plan) => planParagraphs(plan, title(plan), !isSingle)),
    ...advice.map(adviceText),
    lines(
      rule !== undefined && `${advice.length > 0 ? "" : "No index is advised. "}${rule}`,
      sizes.length > 0 && `Rows: ${sizes.join(", ")}.`,
      caveat,
      ...notes.map((note) => `Note: ${note}`),
    ),
  ].join("\n\n");
}
