import { isToldAlready, proofTable, SHOWN_ASSUMPTIONS, sqlText } from "../analysis/api";
import type { ProvenFinding, QueryReport, Report, ReportedStatement, Table, TraceReport } from "../analysis/api";
import { gridText } from "./grid";
import { planText } from "./plan-text";
import { placeText, shortPath } from "./terminal";

function tableText({ columns, rows }: Table): string {
  return gridText(
    columns.map(({ name }) => name),
    rows.map((row) =>
      row.map(({ kind, text, mark }) => ({ text: mark ? `${text} ${mark.symbol}` : text, right: kind === "number" })),
    ),
  );
}

function paragraph(...lines: readonly (string | undefined)[]): string {
  return lines.filter(Boolean).join("\n");
}

function statementParagraphs({ sql, parameters, table, outcome }: ReportedStatement): string[] {
  return [
    paragraph(sqlText(sql), parameters.length > 0 ? `Parameters: ${parameters.join(", ")}` : undefined),
    paragraph(table && tableText(table), outcome && `(${outcome})`, ...(table?.legend ?? [])),
  ];
}

function findingParagraph(finding: ProvenFinding, report: QueryReport): string {
  const { severity, message, rule, proof } = finding;
  const told = isToldAlready(finding, report) ? undefined : `${placeText(finding)}: ${severity}: ${message} [${rule}]`;
  return paragraph(told, proof && `Proof: ${proof.summary}`, proof && tableText(proofTable(proof)));
}

/** What follows the statements of a query or a trace, a line each. */
export function remarksOf({ error, timeZones, assumptions, notes, problems }: QueryReport | TraceReport): string[] {
  return [
    ...(error ? [`${error.type}: ${error.message}`] : []),
    ...timeZones.map(({ severity, message }) => `${severity === "warning" ? "Warning" : "Time zones"}: ${message}`),
    ...assumptions.slice(0, SHOWN_ASSUMPTIONS).map((assumption) => `Assumed: ${assumption}`),
    ...assumptions
      .slice(SHOWN_ASSUMPTIONS, SHOWN_ASSUMPTIONS + 1)
      .map(() => `Assumed: ${assumptions.length - SHOWN_ASSUMPTIONS} more, which --json lists`),
    ...[...notes, ...problems].map((problem) => `Note: ${problem}`),
  ];
}

function queryParagraphs(report: QueryReport): string[] {
  return [
    ...report.statements.flatMap(statementParagraphs),
    paragraph(report.silence, ...remarksOf(report)),
    ...report.findings.map((finding) => findingParagraph(finding, report)),
    ...(report.plan ? [planText(report.plan)] : []),
  ];
}

export function explanationText(report: Report): string {
  const place = placeText(report.region);
  if (report.status === "unknown")
    return paragraph(
      // A request that reaches no view has no place.
      `${shortPath(report.region.file) ? `${place}: ` : ""}unknown: ${report.reason}`,
      ...report.problems.map((problem) => `Note: ${problem}`),
    );
  const heading = `${place} (${report.database}${report.statements.length > 0 ? `, ${report.data}` : ""})`;
  return [heading, ...queryParagraphs(report)].filter(Boolean).join("\n\n");
}
