import path from "node:path";
import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, Interval, isList, isMapping, JsonText } from "../../values/datum";
import { Duration } from "../../values/duration";
import { CivilTime } from "../../values/time";
import type { Compiled, ExplainedStatement, Explanation, FunctionTrace, Region, TraceNode } from "../answers";
import type { Advice, Plan, Planned, PlanReport } from "./plan-types";

const LARGEST_EXACT = 2n ** 53n;

export function spelled(value: Datum): unknown {
  if (value === null || typeof value === "boolean") return value;
  if (typeof value === "number" && Number.isFinite(value)) return value;
  if (typeof value === "bigint" && -LARGEST_EXACT <= value && value <= LARGEST_EXACT) return Number(value);
  if (isList(value)) return value.map(spelled);
  if (isMapping(value)) return Object.fromEntries(Array.from(value, ([key, item]) => [key, spelled(item)]));
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  if (value instanceof JsonText) return value.text;
  if (value instanceof Interval) {
    const ends = [value.lower, value.upper].map((end) => (end === null ? "" : String(spelled(end))));
    return value.bounds === "empty" ? value.bounds : `${value.bounds[0]}${ends.join()}${value.bounds[1]}`;
  }
  const isTemporal =
    value instanceof CivilDate || value instanceof CivilTime || value instanceof DateTime || value instanceof Duration;
  return isTemporal ? value.isoformat() : value.toString();
}

function statementJson({
  sql,
  parameters,
  named,
  columns,
  rows,
  rowCount,
  changed,
  inserted,
  marks,
}: ExplainedStatement): object {
  const values = parameters.map(({ value }) => spelled(value ?? null));
  return {
    sql: named?.sql ?? sql,
    params: named?.names.length ? Object.fromEntries(named.names.map((name, index) => [name, values[index]])) : values,
    names: parameters.some(({ name }) => name !== undefined) ? parameters.map(({ name }) => name ?? null) : undefined,
    columns,
    rows: rows?.map(spelled),
    rowCount,
    changed,
    inserted,
    marks: marks?.length ? marks : undefined,
  };
}

/** What `--plan` adds to the statement at a place. Each has the keys, also one that was not planned. */
function planJson(report: PlanReport | undefined, place: number): { plan?: object; advice?: readonly Advice[] } {
  if (!report) return {};
  const found: Partial<Plan> | undefined = report.plans.find(({ statements }) => statements.includes(place));
  const reason = report.plans.length > 0 ? report.notes.at(-1) : report.caveat;
  const { sql, statements, advice = [], ...plan } = found ?? { nodes: [], reason };
  return { plan, advice };
}

/** One line. Answers that share `probed` share their connections, on each of which a probe is sent once. */
export function explanationJson(explanation: Explanation & Planned, probed = new Set<string>()): string {
  if (explanation.status === "unknown") return JSON.stringify(explanation);
  const statements = explanation.statements.map((each, at) => ({
    ...statementJson(each),
    ...planJson(explanation.plan, at),
  }));
  return JSON.stringify(answerJson(explanation, statements, probed));
}

/** As `explanationJson`. Its places are lines of files that are named from the project's folder. */
export function traceJson(trace: FunctionTrace & Planned, probed = new Set<string>()): string {
  if (trace.status === "unknown") return JSON.stringify(trace);
  const place = (region: Region | undefined): object | undefined =>
    region && { file: path.relative(trace.root, region.file).replaceAll(path.sep, "/"), line: region.line };
  const statements = trace.statements.map((each, at) => ({
    ...statementJson(each),
    ...planJson(trace.plan, at),
    stack: each.stack.map(place),
    refusal: each.refusal,
    plumbing: each.plumbing,
  }));
  const listed: object[] = [...statements];
  const answer = answerJson(trace, listed, probed);
  // A probe among the statements moves those after it.
  const positions = new Map(listed.map((each, index) => [each, index]));
  const nodeJson = ({ region, ...node }: TraceNode): object => ({
    ...node,
    ...place(region),
    ...(node.kind === "statement" && {
      statements: node.statements.map((index) => positions.get(statements[index] ?? {})),
    }),
    ...("children" in node && { children: node.children.map(nodeJson) }),
  });
  return JSON.stringify({
    ...answer,
    statements: listed.map((each) => ({ stack: [], ...(trace.response && { plumbing: true }), ...each })),
    tree: trace.tree.map(nodeJson),
    gaps: trace.gaps.map(({ region, reason }) => ({ ...place(region), reason })),
    root: undefined,
    findings: undefined,
  });
}

/** Puts the probes that are due among `statements`. */
function answerJson(explanation: Compiled & Planned, statements: object[], probed: Set<string>): object {
  const inputs = explanation.inputs.map((input) => ({ ...input, value: spelled(input.value ?? null) }));
  const { plans, kind, advice, ...planning } = explanation.plan ?? {};
  const unplanned = plans && { plan: { nodes: [], reason: "It reads no table." }, advice: [] };
  let added = 0;
  for (const { sql, database, position } of explanation.probes) {
    const key = `${database} ${sql}`;
    if (!probed.has(key) && position !== undefined)
      statements.splice(position + added++, 0, { sql, params: [], oncePerConnection: true, ...unplanned });
    probed.add(key);
  }
  const findings = explanation.findings.map(({ fixes, proof, ...finding }) => finding);
  return {
    ...explanation,
    statements,
    probes: undefined,
    inputs,
    findings,
    isBroken: undefined,
    plan: plans && planning,
    advice,
  };
}
