import * as vscode from "vscode";
import type { Report } from "../../server/src/protocol";

export async function copyText(text: string, what: string): Promise<void> {
  await vscode.env.clipboard.writeText(text);
  vscode.window.setStatusBarMessage(`$(check) Copied ${what}`, 4000);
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
