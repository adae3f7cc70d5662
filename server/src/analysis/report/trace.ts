import { VENDOR_NAMES, type FunctionTrace, type TraceNode, type TracedStatement, type Vendor } from "../answers";
import { valueText } from "./cells";
import { dataText } from "./data";
import { reportedStatement } from "./report";
import type { Planned, ReportedNode, ReportedStatement, TraceReport } from "./types";
import { counted } from "./words";

/** A statement on one line, without what every statement has: quotes, its one table's name, and the list of its columns. */
export function shortSql(sql: string): string {
  const tables = new Set(Array.from(sql.matchAll(/\b(?:FROM|JOIN|UPDATE|INTO) ["`]([^"`]+)["`]/g), ([, name]) => name));
  return (tables.size === 1 ? sql.replaceAll(/["`][^"`]+["`]\.(?=["`])/g, "") : sql)
    .replaceAll(/["`](\w+)["`]/g, "$1")
    .replaceAll(/\b(\w+) AS \1\b/g, "$1")
    .replace(/^(SELECT (?:DISTINCT )?)((?:(?!\(SELECT ).){32,}?)(?= FROM \w)/, "$1…")
    .replace(/^(INSERT .*?INTO \S+) \(.*/s, "$1 …")
    .replace(/^(UPDATE \S+ SET )(.{48,}?)(?= WHERE |$)/s, "$1…")
    .replaceAll(/\(%s(, %s){3,}\)/g, "(%s, …)")
    .replaceAll(/\s+/g, " ");
}

function outcomeOf(statements: readonly TracedStatement[]): string | undefined {
  const [first] = statements;
  const total = (key: "rowCount" | "changed" | "inserted"): string =>
    counted(
      statements.reduce((sum, each) => sum + (each[key] ?? 0), 0),
      "row",
    );
  if (first?.refusal !== undefined) return first.refusal;
  if (first?.inserted !== undefined) return `${total("inserted")} added`;
  if (first?.changed !== undefined) return `${total("changed")} changed`;
  return first?.rowCount === undefined ? undefined : total("rowCount");
}

/** In a trace, "rolled back" is said only of what the function itself takes back. */
function inFull(statement: TracedStatement, vendor: Vendor, width: number): ReportedStatement {
  const reported = reportedStatement(statement, vendor, width);
  return statement.rowCount === undefined ? { ...reported, outcome: outcomeOf([statement]) } : reported;
}

function reportedNode(
  node: TraceNode,
  all: readonly TracedStatement[],
  vendor: Vendor,
  width: number | undefined,
): ReportedNode {
  const { kind, region } = node;
  if (node.kind === "gap") return { kind, region, label: node.reason, count: 1, children: [] };
  if (node.kind !== "statement") {
    const children = node.children.map((child) => reportedNode(child, all, vendor, width));
    const outcome = node.isRolledBack
      ? "rolled back"
      : node.kind === "loop"
        ? `${node.count} ${node.count === 1 ? "pass" : "passes"}`
        : undefined;
    return { kind, region, label: node.label, count: node.kind === "loop" ? 1 : node.count, outcome, children };
  }
  const statements = node.statements.flatMap((index) => all[index] ?? []);
  const [first] = statements;
  const statement = first && width !== undefined ? inFull(first, vendor, width) : undefined;
  return {
    kind,
    region,
    label: shortSql(first?.sql ?? ""),
    count: statements.length,
    outcome: outcomeOf(statements),
    statement,
    children: [],
  };
}

/** With `width`, each node of a statement holds the first of its repeats in full, with lines of SQL that long. */
export function traceReportOf(
  trace: Exclude<FunctionTrace, { status: "unknown" }> & Planned,
  width?: number,
): TraceReport {
  const { region, source, statements, gaps, assumptions, branches, timeZones, notes, problems, vendor, run, silence } =
    trace;
  const own = statements.filter(({ plumbing }) => !plumbing);
  const repeats = own.length - new Set(own.map(({ sql }) => sql)).size;
  const counts = [
    counted(own.length, "statement"),
    ...(repeats > 0 ? [`${repeats} of them ${repeats === 1 ? "a repeat" : "repeats"}`] : []),
    ...(gaps.length > 0 ? [counted(gaps.length, "gap")] : []),
  ];
  return {
    kind: "trace",
    status: trace.status,
    inputs: trace.inputs.map(({ value, ...input }) => ({
      ...input,
      value: value === undefined ? value : valueText(value),
    })),
    ...{ region, source, assumptions, branches, timeZones, notes, problems },
    response: trace.response,
    counts: { statements: own.length, repeats, gaps: gaps.length },
    summary: silence ?? counts.join(", "),
    isComplete: gaps.length === 0 && assumptions.length === 0,
    error: trace.status === "error" ? trace.error : undefined,
    nodes: trace.tree.map((node) => reportedNode(node, statements, vendor, width)),
    database: VENDOR_NAMES[vendor],
    data: dataText(run, vendor),
    plan: trace.plan,
    pending: run.kind === "starting",
  };
}
