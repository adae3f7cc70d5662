import path from "node:path";
import type { FunctionReport, ReportedNode } from "../analysis/api";
import { explanationText, remarksOf } from "./explanation-text";
import { planText } from "./plan-text";
import { placeText } from "./terminal";

const MOST_CHARACTERS = 88;

/** A line of the tree, in its three columns. */
type Line = readonly [place: string, text: string, outcome: string];

function linesOf(nodes: readonly ReportedNode[], indent: string): Line[] {
  return nodes.flatMap(({ kind, label, count, region, outcome = "", children }, index): Line[] => {
    const isLast = index === nodes.length - 1;
    const text = `${indent}${isLast ? "└─" : "├─"} ${count > 1 ? `${count} × ` : ""}${kind === "gap" ? "Gap: " : ""}${label}`;
    const shown = kind === "gap" || text.length <= MOST_CHARACTERS ? text : `${text.slice(0, MOST_CHARACTERS - 1)}…`;
    const place = region ? `${path.basename(region.file)}:${region.line}` : "";
    return [[place, shown, outcome], ...linesOf(children, indent + (isLast ? "   " : "│  "))];
  });
}

function treeText(nodes: readonly ReportedNode[]): string {
  const lines = linesOf(nodes, "");
  const placeWidth = Math.max(0, ...lines.map(([place]) => place.length));
  const textWidth = Math.max(0, ...lines.map(([, text, outcome]) => (outcome ? text.length : 0)));
  return lines
    .map(([place, text, outcome]) => `${place.padEnd(placeWidth)}  ${text.padEnd(textWidth)}  ${outcome}`.trimEnd())
    .join("\n");
}

export function traceText(report: FunctionReport): string {
  if (report.status === "unknown") return explanationText(report);
  const { status, location, user } = report.response ?? {};
  const answer = [user && ` as ${user}`, status && `: ${status}`, location && ` to ${location}`]
    .filter(Boolean)
    .join("");
  const heading = `${placeText(report.region)} ${report.source}${answer} (${report.database}, ${report.data})`;
  return [
    heading,
    treeText(report.nodes),
    [report.summary, ...remarksOf(report)].join("\n"),
    report.plan && planText(report.plan),
  ]
    .filter(Boolean)
    .join("\n\n");
}
