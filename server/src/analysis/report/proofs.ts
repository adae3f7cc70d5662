import type { ProvenFinding, QueryReport, ReportedProof, Table } from "./types";

/** Both sides of a proof in one table, for where there is no room for two. */
export function proofTable({ written, fixed }: ReportedProof): Table {
  if (written.rows.length === 0 || fixed.rows.length === 0) return written.rows.length > 0 ? written : fixed;
  const labelled = (label: string, { rows }: Table): Table["rows"] =>
    rows.map((row) => [{ kind: "text", text: label, value: label }, ...row]);
  const columns = [{ name: "" }, ...written.columns];
  const [before, after] = [labelled("as written", written), labelled("as fixed", fixed)];
  // Rows that differ only in their values are read best in pairs.
  const isPaired = before.length === after.length && before.every((row, at) => row[1]?.text === after[at]?.[1]?.text);
  const rows = isPaired ? before.flatMap((row, at) => [row, after[at] ?? []]) : [...before, ...after];
  return { columns, rows, legend: [] };
}

/** Whether the report's error, or its warning about time zones, tells what the finding does. */
export function isToldAlready({ rule }: ProvenFinding, { error, timeZones }: QueryReport): boolean {
  if (rule === "invalid-query") return error !== undefined;
  return rule === "trunc-timezone" && timeZones.some(({ severity }) => severity === "warning");
}
