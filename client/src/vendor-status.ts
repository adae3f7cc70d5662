import * as vscode from "vscode";
import { RUNNABLE_VENDORS, VENDOR_NAMES, vendorRequest } from "../../server/src/protocol";
import { activeEditor, visibleEditor } from "./documents";
import type { Server } from "./server";
import { changeSetting, currentSettings } from "./settings";

const detailOf = (vendor: string): string =>
  RUNNABLE_VENDORS.some((each) => each === vendor)
    ? "Queries are compiled for it and run on it"
    : "Queries that read are compiled for it, and their rows come from SQLite";

const CHOICES = [
  { value: "auto", label: "From the project", detail: "The database that DATABASES names" },
  ...Object.entries(VENDOR_NAMES).map(([value, label]) => ({ value, label, detail: detailOf(value) })),
];

/** The status bar item that shows, and switches, the database that queries are compiled for. */
export class VendorStatus implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("querysight.vendor", vscode.StatusBarAlignment.Right, 100);
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.item.name = "Querysight Database";
    this.item.command = "querysight.selectVendor";
    this.item.tooltip = "Querysight: select the database that queries are compiled for";
    this.subscriptions = vscode.Disposable.from(
      this.item,
      vscode.window.onDidChangeActiveTextEditor(() => this.refresh()),
      server.onDidChange(() => this.refresh()),
    );
  }

  async pick(): Promise<void> {
    const current = currentSettings().get<string>("vendor");
    const items = CHOICES.map((choice) => ({ ...choice, description: choice.value === current ? "current" : "" }));
    const choice = await vscode.window.showQuickPick(items, { placeHolder: "Compile and preview queries for" });
    if (choice) await changeSetting("vendor", choice.value);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async refresh(): Promise<void> {
    // With the focus in the panel no editor is active, and the item stays for the one beside it.
    const shown = (): vscode.TextEditor | undefined =>
      vscode.window.activeTextEditor ? activeEditor() : visibleEditor();
    const editor = shown();
    const uri = this.server.isStarted ? editor?.document.uri.toString() : undefined;
    const vendor = uri === undefined ? null : await this.server.ask(vendorRequest, { uri }).catch(() => null);
    if (editor !== shown()) return;
    if (vendor) {
      this.item.text = `$(database) ${VENDOR_NAMES[vendor]}`;
      this.item.show();
    } else this.item.hide();
  }
}
