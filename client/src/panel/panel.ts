import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import type { Region, Report } from "../../../server/src/protocol";
import { copySql } from "../clipboard";
import type { FromView, ToView } from "./messages";

/** Asks the server about one place. `wait`: for a database that has yet to start. */
export type Ask = (wait: boolean) => Promise<Report | null>;

/** The page holds nothing of the user's: reports reach it as messages, and are rendered as text. */
function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <link rel="stylesheet" href="${asset("panel.css")}" />
    <title>Explain Query</title>
  </head>
  <body><script nonce="${nonce}" src="${asset("panel.js")}"></script></body>
</html>`;
}

async function reveal({ file, line, column, endLine, endColumn }: Region): Promise<void> {
  const uri = vscode.Uri.file(file);
  const showing = vscode.window.visibleTextEditors.find(({ document }) => document.uri.fsPath === uri.fsPath);
  const selection = new vscode.Range(line - 1, column - 1, endLine - 1, endColumn - 1);
  await vscode.window.showTextDocument(uri, { selection, viewColumn: showing?.viewColumn ?? vscode.ViewColumn.One });
}

/** The one Explain Query panel. */
export class ExplainPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private report: Report | undefined;

  constructor(private readonly extensionUri: vscode.Uri) {}

  get focusedReport(): Report | undefined {
    return this.panel?.active ? this.report : undefined;
  }

  /** Shows the report at once. If its database is still starting, `ask` brings the rows. */
  async show(report: Report, ask: Ask): Promise<void> {
    if (this.panel) this.panel.reveal(undefined, true);
    else this.panel = this.open();
    this.render(report);
    if (report.status === "unknown" || !report.pending) return;
    const complete = await ask(true);
    if (complete && this.report === report) this.render(complete);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private open(): vscode.WebviewPanel {
    const assets = vscode.Uri.joinPath(this.extensionUri, "dist");
    const panel = vscode.window.createWebviewPanel(
      "querysight.explain",
      "Explain Query",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, enableFindWidget: true, localResourceRoots: [assets] },
    );
    panel.webview.html = page(panel.webview, assets);
    panel.webview.onDidReceiveMessage((message: FromView) => this.received(message));
    panel.onDidDispose(() => (this.panel = this.report = undefined));
    return panel;
  }

  private render(report: Report): void {
    this.report = report;
    void this.panel?.webview.postMessage({ report } satisfies ToView);
  }

  private async received(message: FromView): Promise<void> {
    if (!this.report) return;
    switch (message) {
      case "ready":
        return this.render(this.report);
      case "copySql":
        return copySql(this.report);
      case "revealSource":
        return reveal(this.report.region);
    }
  }
}
