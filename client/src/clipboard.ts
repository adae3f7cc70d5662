import * as vscode from "vscode";
import type { Report } from "../../server/src/protocol";

/** Copies the report's SQL, or says why there is none. */
export async function copySql(report: Report): Promise<void> {
  if (report.status === "unknown" || report.statements.length === 0) {
    const reason =
      report.status === "unknown" ? report.reason : (report.error?.message ?? "Django sends none for this query.");
    // A notification would turn `[text](target)` in the user's source into a link.
    void vscode.window.showWarningMessage(`There is no SQL to copy. ${reason.replaceAll("](", "] (")}`);
    return;
  }
  await vscode.env.clipboard.writeText(report.runnableSql);
  vscode.window.setStatusBarMessage(`$(check) Copied the SQL for ${report.database}`, 4000);
}
