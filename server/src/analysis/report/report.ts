import { DIALECTS } from "../../orm/dialects/dialects";
import { fillPlaceholders, sqlLiteral } from "../../orm/fields/literal";
import { layOut } from "../../orm/sql/layout/lay-out";
import { isSpace } from "../../orm/sql/tokens";
import { Raised } from "../../values/errors";
import {
  type ExplainedFinding,
  type ExplainedParameter,
  type ExplainedStatement,
  type Explanation,
  type Vendor,
  VENDOR_NAMES,
} from "../answers";
import { tableOf, valueText } from "./cells";
import { dataText } from "./data";
import { markedRows } from "./differences";
import { sqlText } from "./sql-tokens";
import type { ProvenFinding, Report, ReportedStatement, SqlToken, Table } from "./types";
import { counted } from "./words";

/** What a name stands for is not said twice running. */
function parameterText(
  { name, value, given = value, sample }: ExplainedParameter,
  index: number,
  all: readonly ExplainedParameter[],
): string {
  if (value === undefined) return name ?? "";
  const [sent, source] = [valueText(value), valueText(given ?? null)];
  if (name === undefined) return sent;
  if (all[index - 1]?.name === name && all[index - 1]?.given === given) return `${name} → ${sent}`;
  return `${name} = ${source}${sample ? " (sample)" : ""}${sent === source ? "" : ` → ${sent}`}`;
}

function outcomeText({ rows, rowCount, changed, inserted }: ExplainedStatement): string | undefined {
  if (inserted !== undefined) return `${counted(inserted, "row")} added, then rolled back`;
  if (changed !== undefined) return `${counted(changed, "row")} changed, then rolled back`;
  if (!rows || rowCount === undefined) return undefined;
  if (rowCount === 0) return "No rows";
  return `${rows.length > 0 && rows.length < rowCount ? `First ${rows.length} of ` : ""}${counted(rowCount, "row")}`;
}

/** A parameter that has no value becomes `:its_name`, which database consoles ask for or fill in. */
function withValues(sql: string, parameters: readonly ExplainedParameter[], vendor: Vendor): string {
  const write = ({ name = "", value }: ExplainedParameter): string =>
    value === undefined ? `:${name.match(/[\p{L}\p{N}_]+/gu)?.join("_") ?? "value"}` : sqlLiteral(value, vendor);
  try {
    return fillPlaceholders(sql, parameters, write);
  } catch (error) {
    // The driver refuses these values too, and the report shows that error.
    if (error instanceof Raised) return sql;
    throw error;
  }
}

function runnable(sql: string, parameters: readonly ExplainedParameter[], vendor: Vendor): string {
  const filled = withValues(sql, parameters, vendor).replace(/[\s;]+$/, "");
  return /--.*$/.test(filled) ? `${filled}\n;` : `${filled};`;
}

function tokensOf({ sql, parameters, origins = [] }: ExplainedStatement, vendor: Vendor, width: number): SqlToken[] {
  let [used, entered, open] = [0, 0, [] as number[]];
  return layOut(sql, DIALECTS[vendor], width).map(({ kind, text, at }) => {
    // White space belongs to a stretch when the tokens on both sides of it do.
    while ((origins[entered]?.from ?? Infinity) <= at && !isSpace({ text })) open = [...open, entered++];
    if (open.length > 0) open = open.filter((index) => at < (origins[index]?.to ?? 0));
    const count = text.includes("%") ? text.match(/%[%s]/g)?.filter((mark) => mark === "%s").length : undefined;
    const inlined = count === undefined ? undefined : withValues(text, parameters.slice(used, (used += count)), vendor);
    return { kind, text, inlined, origins: open.length > 0 ? open : undefined };
  });
}

/** Marks the cells that an update changes. Rows that come or go are new as a whole, and need no marks. */
function changedTables(before: Table, after: Table): { before: Table; after: Table } {
  if (before.rows.length === 0 || after.rows.length === 0) return { before, after };
  return { before: markedRows(before, after.rows), after: markedRows(after, before.rows) };
}

function unaffectedRows({ changed = 0, change }: ExplainedStatement): number | undefined {
  if (!change || "reason" in change || change.before.rows.length === 0 || change.after.rows.length === 0)
    return undefined;
  const { total, rows } = tableOf(change.after);
  const count = changed - (total ?? rows.length);
  return count > 0 ? count : undefined;
}

export function reportedStatement(statement: ExplainedStatement, vendor: Vendor, width: number): ReportedStatement {
  const { parameters, columns, rows, origins = [], joins = [], change } = statement;
  return {
    sql: tokensOf(statement, vendor, width),
    origins: origins.map(({ region }) => region),
    joins,
    parameters: parameters.map(parameterText),
    table: columns && rows?.length ? tableOf({ ...statement, columns, rows }) : undefined,
    change: change && "before" in change ? changedTables(tableOf(change.before), tableOf(change.after)) : change,
    unaffected: unaffectedRows(statement),
    outcome: outcomeText(statement),
  };
}

export function reportedFinding({ proof, ...finding }: ExplainedFinding): ProvenFinding {
  return { ...finding, proof: proof && { ...proof, written: tableOf(proof.written), fixed: tableOf(proof.fixed) } };
}

/** `width` is the most characters in a line of SQL, where it can be broken. */
export function reportOf(explanation: Explanation, width: number): Report {
  if (explanation.status === "unknown") return explanation;
  const { vendor, run, statements, inputs, findings, ...rest } = explanation;
  const reported = statements.map((statement) => reportedStatement(statement, vendor, width));
  return {
    ...rest,
    database: VENDOR_NAMES[vendor],
    statements: reported,
    runnableSql: reported
      .map(({ sql }, index) => runnable(sqlText(sql), statements[index]?.parameters ?? [], vendor))
      .join("\n\n"),
    inputs: inputs.map(({ value, ...input }) => ({ ...input, value: value === undefined ? value : valueText(value) })),
    findings: findings.map(reportedFinding),
    data: dataText(run, vendor),
    pending: run.kind === "starting",
  };
}
