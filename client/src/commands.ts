import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { explainRequest, type Report } from "../../server/src/protocol";
import { copySql } from "./clipboard";
import type { Ask, ExplainPanel } from "./panel/panel";
import { activePythonEditor } from "./python-files";

/** The commands that act on the query at the cursor. */
export class QueryCommands {
  constructor(
    private readonly client: LanguageClient,
    private readonly panel: ExplainPanel,
  ) {}

  async explain(): Promise<void> {
    const ask = this.askAtCursor();
    const report = await ask?.(false);
    if (ask && report) await this.panel.show(report, ask);
    else sayThereIsNoQuery();
  }

  async copySql(): Promise<void> {
    // Values that come from the database, and later statements, are known only once the query has run.
    const report = this.panel.focusedReport ?? (await this.askAtCursor()?.(true));
    if (report) await copySql(report);
    else sayThereIsNoQuery();
  }

  private askAtCursor(): Ask | undefined {
    const editor = activePythonEditor();
    if (!editor) return undefined;
    const place = this.client.code2ProtocolConverter.asTextDocumentPositionParams(
      editor.document,
      editor.selection.start,
    );
    const progress = { location: vscode.ProgressLocation.Window, title: "Querysight: running the query" };
    return async (wait): Promise<Report | null> =>
      vscode.window.withProgress(progress, () => this.client.sendRequest(explainRequest, { ...place, wait }));
  }
}

function sayThereIsNoQuery(): void {
  void vscode.window.showInformationMessage("Put the cursor on a Django query in a Python file, then try again.");
}
