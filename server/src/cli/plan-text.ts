import path from "node:path";
import { type Advice, figure, type Plan, type PlanNode, type PlanReport, type Region } from "../analysis/api";

const LONGEST_SQL = 200;

const lines = (...texts: readonly (string | false | undefined)[]): string => texts.filter(Boolean).join("\n");
const indented = (text: string): string => text.replaceAll(/^(?=.)/gm, "  ");

/** Code from `-e` has no file to go to. */
function placeOf(region: Region | undefined): string | undefined {
  const name = region && path.basename(region.file);
  return !name || name.startsWith("<expression>") ? undefined : `${name}:${region.line}`;
}

function treeLines(nodes: readonly PlanNode[], indent = ""): string[] {
  return nodes.flatMap((node, index) => {
    const { label, measure, details, isCostliest, region, python, children } = node;
    const isLast = index === nodes.length - 1;
    const inner = indent + (isLast ? "   " : "│  ");
    const origin = python && `← ${[placeOf(region), python].filter(Boolean).join(" ")}`;
    const facts = [label, measure, isCostliest && "[costliest]", origin].filter(Boolean);
    return [
      `${indent}${isLast ? "└─" : "├─"} ${facts.join("  ")}`,
      ...details.map((detail) => `${inner}${children.length > 0 ? "│" : " "} ${detail}`),
      ...treeLines(children, inner),
    ];
  });
}

function adviceText({ model, index, imports, gain, summary, needs }: Advice, title = "Advice"): string {
  return lines(
    `${title}: add to Meta.indexes of ${model}, and run makemigrations:`,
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
      const rest = [
        ...planParagraphs(rewrite.plan, "Its plan", true),
        ...rewrite.plan.advice.map((each) => adviceText(each)),
      ];
      const withIndex = rewrite.plan.advice.length > 0 ? ", with the index below" : "";
      return lines(`Rewrite: ${rewrite.title}. ${rewrite.gain}${withIndex}.`, indented(lines(rewrite.hint, ...rest)));
    }),
  ];
}

export function planText(report: PlanReport): string {
  const { plans, advice, indexes, caveat, rule, notes } = report;
  const isSingle = plans.length === 1 && plans[0]?.statements.length === 1;
  const numberOf = (place = 0): number => plans.findIndex(({ statements }) => statements.includes(place)) + 1;
  const title = ({ statements, region }: Plan): string => {
    const facts = [placeOf(region), statements.length > 1 && `sent ${statements.length} times`].filter(Boolean);
    return isSingle ? "Plan" : `Plan ${numberOf(statements[0])}${facts.length > 0 ? ` (${facts.join(", ")})` : ""}`;
  };
  const adviceTitle = ({ statements = [] }: Advice): string => {
    const served = [...new Set(statements.map(numberOf))];
    return isSingle ? "Advice" : `Advice for ${served.length > 1 ? "plans" : "plan"} ${served.join(", ")}`;
  };
  const hasRewrite = plans.some(({ rewrites }) => rewrites.length > 0);
  const sizes = indexes.flatMap(({ table, rows }) => (rows === undefined ? [] : `${table} ${figure(rows)}`));
  return [
    ...plans.flatMap((plan) => planParagraphs(plan, title(plan), !isSingle)),
    ...advice.map((each) => adviceText(each, adviceTitle(each))),
    lines(
      rule !== undefined &&
        `${advice.length > 0 ? "" : `No index advice${hasRewrite ? " as it is written" : ""}. `}${rule}`,
      sizes.length > 0 && `Rows: ${sizes.join(", ")}.`,
      caveat,
      ...notes.map((note) => `Note: ${note}`),
    ),
  ].join("\n\n");
}
