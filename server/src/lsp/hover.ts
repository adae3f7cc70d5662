import { holds, isToldAlready, proofTable, sqlText, SHOWN_ASSUMPTIONS } from "../analysis/api";
import type { Cell, Position, QueryReport, Report, ReportedStatement, Table } from "../analysis/api";
import { code, codeBlock, literal, prose } from "./markdown";

export const HOVER_ROWS = 5;
/** The characters of code that fit across a hover in VS Code. */
export const HOVER_WIDTH = 86;
const MOST_STATEMENTS = 4;
const MOST_PARAMETERS = 12;
const MOST_REMARKS = 4;
const LONGEST_SQL = 6000;
const COLUMN = String.raw`(?:["\x60]\w+["\x60]|[A-Z]\d+)\.["\x60]\w+["\x60]`;
const LONG_COLUMN_LIST = new RegExp(String.raw`(?:${COLUMN},\s+){16,}${COLUMN}`, "g");
const LONG_PARAMETER_LIST = /(?:%s,\s+){16,}%s/g;
/** A folded list of values is short enough to share the line of its brackets. */
const BRACKETED_FOLD = /\(\s+(%s, \/\* \d+ more values \*\/ %s)\s+\)/g;
const LONGEST_VALUE = 34;

function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

function first(items: readonly string[], most: number): string[] {
  return items.length > most ? [...items.slice(0, most), `and ${items.length - most} more`] : [...items];
}

function cellText({ kind, text, mark }: Omit<Cell, "value">): string {
  // Non-breaking spaces keep each row on one line.
  const shown = `${literal(shortened(text, LONGEST_VALUE))}${mark ? ` ${mark.symbol}` : ""}`.replaceAll(" ", "\u00a0");
  return kind === "null" || kind === "jsonNull" ? `*${shown}*` : shown;
}

/** How many of the leading columns fit across the hover. */
function columnsThatFit({ columns, rows }: Table): number {
  let used = 0;
  const overflowing = columns.findIndex(({ name }, index) => {
    const widest = Math.max(name.length, ...rows.map((row) => row[index]?.text.length ?? 0));
    used += Math.min(widest, LONGEST_VALUE) + 2;
    return used > HOVER_WIDTH * 1.2;
  });
  return overflowing < 0 ? columns.length : overflowing;
}

function tableText(table: Table): string {
  const shown = columnsThatFit(table);
  const hidden = table.columns.length - shown;
  const line = (cells: readonly Omit<Cell, "value">[], rest: string): string =>
    `| ${[...cells.slice(0, shown).map(cellText), ...(hidden > 0 ? [rest] : [])].join("&emsp; | ")} |`;
  const header = table.columns.map(({ name }) => ({ kind: "text", text: name }) as const);
  const rule = `|${" :-- |".repeat(shown + Math.min(hidden, 1))}`;
  const lines = [line(header, `+${hidden}\u00a0more`), rule, ...table.rows.map((row) => line(row, "…"))];
  const symbols = table.rows.flatMap((row) => row.slice(0, shown).flatMap(({ mark }) => mark?.symbol ?? []));
  const legend = table.legend.filter((entry) => symbols.some((symbol) => entry.startsWith(symbol)));
  return [lines.join("\n"), legend.map(prose).join("  \n")].filter(Boolean).join("\n\n");
}

function parametersText(parameters: readonly string[]): string {
  const shown = parameters.map((text) => code(shortened(text, HOVER_WIDTH)));
  return `**Parameters** ${first(shown, MOST_PARAMETERS).join(", ")}`;
}

/** A hover is a dozen lines high, and a wide model's columns would push its FROM and WHERE out of sight. */
function folded(sql: string): string {
  const fold = (list: string, what: string): string => {
    const [first = "", ...others] = list.split(/,\s+/);
    return `${first}, /* ${others.length - 1} more ${what} */ ${others.at(-1) ?? ""}`;
  };
  return sql
    .replaceAll(LONG_COLUMN_LIST, (list) => fold(list, "columns"))
    .replaceAll(LONG_PARAMETER_LIST, (list) => fold(list, "values"))
    .replaceAll(BRACKETED_FOLD, "($1)");
}

export function statementBlocks(
  { sql, parameters, table, outcome }: ReportedStatement,
  caption: readonly string[],
): string[] {
  const summary = [...(outcome === undefined ? [] : [`**${outcome}**`]), ...caption].join(" · ");
  const lines = [...(parameters.length > 0 ? [parametersText(parameters)] : []), summary].filter(Boolean);
  return [
    codeBlock("sql", shortened(folded(sqlText(sql)), LONGEST_SQL)),
    lines.join("  \n"),
    table ? tableText(table) : "",
  ];
}

export function remarks(title: string, messages: readonly string[], separator = "  \n", most = MOST_REMARKS): string[] {
  return messages.length > 0 ? [`**${title}** ${first(messages.map(prose), most).join(separator)}`] : [];
}

/** The editor shows a diagnostic's message itself where the mouse is on its underline. */
function findingBlocks(report: QueryReport, position: Position): string[] {
  return report.findings.flatMap((finding) => {
    const { message, proof, severity } = finding;
    const told = holds(finding, position) || isToldAlready(finding, report) ? [] : [message];
    const lines = [
      ...remarks(severity === "error" || severity === "warning" ? "⚠" : "Note", told),
      ...remarks("Proof", proof ? [proof.summary] : []),
    ];
    return [lines.join("  \n"), proof ? tableText(proofTable(proof)) : ""];
  });
}

function queryBlocks(report: QueryReport, position: Position): string[] {
  const { error, statements, timeZones } = report;
  const zones = (severity: string): string[] =>
    timeZones.filter((note) => note.severity === severity).map(({ message }) => message);
  const caption = [report.database, prose(report.data)];
  const left = statements.length - MOST_STATEMENTS;
  // A hover scrolls, so whatever changes how the SQL should be read comes before it.
  const cautions = [
    ...(error ? remarks(literal(error.type), [error.message]) : []),
    ...remarks("⚠ Time zones", zones("warning")),
    ...remarks("Assumed", report.assumptions, "; ", SHOWN_ASSUMPTIONS),
  ];
  return [
    cautions.join("  \n"),
    ...findingBlocks(report, position),
    prose(report.silence ?? ""),
    ...statements.slice(0, MOST_STATEMENTS).flatMap((each, index) => statementBlocks(each, index === 0 ? caption : [])),
    left > 0 ? `*Querysight: Explain Query* shows all ${statements.length} statements.` : "",
    [...remarks("Time zones", zones("information")), ...remarks("Note", [...report.notes, ...report.problems])].join(
      "  \n",
    ),
  ];
}

export function hoverMarkdown(report: Report, position: Position): string {
  if (report.status === "unknown")
    return [`**Querysight can't tell the SQL:** ${prose(report.reason)}`, ...remarks("Note", report.problems)].join(
      "  \n",
    );
  return queryBlocks(report, position).filter(Boolean).join("\n\n");
}
