import * as vscode from "vscode";
import type { Report, Table } from "../../server/src/protocol";

async function copyText(text: string, what: string): Promise<void> {
  await vscode.env.clipboard.writeText(text);
  vscode.window.setStatusBarMessage(`$(check) Copied ${what}`, 4000);
}

/** Copies a table as `text`, and warns where it is only the start of the result. */
export async function copyRows(text: string, { rows, total }: Table): Promise<void> {
  await copyText(text, "the rows");
  if (total === undefined) return;
  void vscode.window.showWarningMessage(
    `Only the first ${rows.length.toLocaleString("en")} rows were copied. For more, use --limit with querysight explain.`,
  );
}

/** Copies the report's SQL, or says why there is none. */
export async function copySql(report: Report): Promise<void> {
  if (report.status === "unknown" || report.statements.length === 0) {
    const reason =
      report.status === "unknown" ? report.reason : (report.error?.message ?? "Django sends none for this query.");
    // A notification would turn `[text](target)` in the user's source into a link.
    void vscode.window.showWarningMessage(`There is no SQL to copy. ${reason.replaceAll("](", "] (")}`);
    return;
  }
  await copyText(report.runnableSql, `the SQL for ${report.database}`);
}
