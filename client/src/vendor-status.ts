import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { VENDOR_NAMES, vendorRequest } from "../../server/src/protocol";
import { activePythonEditor } from "./python-files";

const VENDOR_SETTING = "querysight.vendor";

const CHOICES = [
  { value: "auto", label: "From the project", detail: "The database that DATABASES names" },
  ...Object.entries(VENDOR_NAMES).map(([value, label]) => ({ value, label })),
];

/** The status bar item that shows, and switches, the database that queries are compiled for. */
export class VendorStatus implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(VENDOR_SETTING, vscode.StatusBarAlignment.Right, 100);
  private readonly subscriptions = vscode.Disposable.from(
    this.item,
    vscode.window.onDidChangeActiveTextEditor(() => this.refresh()),
    vscode.workspace.onDidSaveTextDocument(() => this.refresh()),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration(VENDOR_SETTING) && this.refresh(),
    ),
  );

  constructor(private readonly client: LanguageClient) {
    this.item.name = "Querysight Database";
    this.item.command = "querysight.selectVendor";
    this.item.tooltip = "Querysight: select the database that queries are compiled for";
    void this.refresh();
  }

  async pick(): Promise<void> {
    const settings = vscode.workspace.getConfiguration();
    const current = settings.get<string>(VENDOR_SETTING);
    const items = CHOICES.map((choice) => ({ ...choice, description: choice.value === current ? "current" : "" }));
    const choice = await vscode.window.showQuickPick(items, { placeHolder: "Compile and preview queries for" });
    if (!choice) return;
    const { Workspace, Global } = vscode.ConfigurationTarget;
    await settings.update(VENDOR_SETTING, choice.value, vscode.workspace.workspaceFolders ? Workspace : Global);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async refresh(): Promise<void> {
    const editor = activePythonEditor();
    const uri = editor?.document.uri.toString();
    const vendor = uri === undefined ? null : await this.client.sendRequest(vendorRequest, { uri }).catch(() => null);
    if (editor !== activePythonEditor()) return;
    if (!vendor) return this.item.hide();
    // The server may not have heard of a new setting yet.
    const chosen = vscode.workspace.getConfiguration().get<string>(VENDOR_SETTING);
    const name = Object.entries(VENDOR_NAMES).find(([value]) => value === chosen)?.[1] ?? VENDOR_NAMES[vendor];
    this.item.text = `$(database) ${name}`;
    this.item.show();
  }
}
