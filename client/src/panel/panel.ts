import * as vscode from "vscode";
import { formatRowsRequest, type Report } from "../../../server/src/protocol";
import { copySql, copyText } from "../clipboard";
import { cursorOf, isServed, type Place, visibleEditor } from "../documents";
import type { Server } from "../server";
import { LiveQuery } from "./live-query";
import type { FromView, ToView } from "./messages";
import { page } from "./page";
import { applyFix, Highlight, reveal } from "./source-marks";

const VIEW_TYPE = "querysight.explain";

/** An open panel: it joins the page, the editors and the query that it follows. */
class OpenPanel {
  readonly query: LiveQuery;
  private readonly highlight = new Highlight();

  constructor(
    readonly view: vscode.WebviewPanel,
    private readonly server: Server,
  ) {
    this.query = new LiveQuery(server, () => this.post({ state: this.query.state }));
    const subscriptions = vscode.Disposable.from(
      this.query,
      this.highlight,
      view.webview.onDidReceiveMessage((message: FromView) => this.received(message)),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => this.follow(textEditor)),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      vscode.workspace.onDidChangeTextDocument((change) => {
        if (!isServed(change.document) || change.contentChanges.length === 0) return;
        this.highlight.show(undefined);
        this.query.edited(change);
      }),
      server.onDidChange(() => this.query.refresh()),
      server.onDidHover((place) => this.point(place)),
    );
    view.onDidDispose(() => void subscriptions.dispose());
  }

  follow(editor: vscode.TextEditor | undefined): void {
    if (!editor || !isServed(editor.document) || !this.view.visible) return;
    this.query.cursorMoved(cursorOf(editor));
    this.point(cursorOf(editor));
  }

  point({ document, position }: Place): void {
    this.post({ pointer: { file: document.uri.fsPath, line: position.line + 1, column: position.character + 1 } });
  }

  private post(message: ToView): void {
    void this.view.webview.postMessage(message);
  }

  private async received(message: FromView): Promise<void> {
    const { query } = this;
    const { report } = query.state;
    switch (message.kind) {
      case "ready":
        this.post({ state: query.state });
        // The cursor may have moved while the page was out of view.
        if (report && !query.isExplicit) this.follow(visibleEditor());
        break;
      case "copySql":
        return report && copySql(report);
      case "copyRows": {
        const { table, format } = message;
        return copyText(await this.server.ask(formatRowsRequest, { table, format }), "the rows");
      }
      case "selectVendor":
        return vscode.commands.executeCommand("querysight.selectVendor");
      case "reveal":
        return reveal(message.region);
      case "highlight":
        this.highlight.show(query.isCurrent ? message.region : undefined);
        break;
      case "pin":
        query.pin(message.pinned);
        this.follow(vscode.window.activeTextEditor ?? visibleEditor());
        break;
      case "choose":
        query.choose(message.choices);
        break;
      case "tab":
        query.openTab(message.tab);
        break;
      case "fix":
        // Its places are those of the text that it was made for.
        return query.isSettled ? applyFix(message.fix) : undefined;
    }
  }
}

/** The one Explain Query panel. It comes back after a reload of the window. */
export class ExplainPanel implements vscode.Disposable {
  private open: OpenPanel | undefined;
  private readonly serializer = vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
    deserializeWebviewPanel: (view) => {
      this.adopt(view).follow(visibleEditor());
      return Promise.resolve();
    },
  });

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly server: Server,
  ) {}

  /** What the panel shows, while it has the focus. */
  get focused(): { readonly report?: Report; readonly place?: Place } | undefined {
    return this.open?.view.active ? { report: this.open.query.state.report, place: this.open.query.place } : undefined;
  }

  async explain(place: Place): Promise<void> {
    this.open?.view.reveal(undefined, true);
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const open =
      this.open ??
      this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, "Explain Query", beside, { enableFindWidget: true }));
    await open.query.show(place);
  }

  dispose(): void {
    this.serializer.dispose();
  }

  private adopt(view: vscode.WebviewPanel): OpenPanel {
    const assets = vscode.Uri.joinPath(this.extensionUri, "dist");
    this.open?.view.dispose();
    view.iconPath = vscode.Uri.joinPath(this.extensionUri, "client/media/icon.png");
    view.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
    view.webview.html = page(view.webview, assets);
    view.onDidDispose(() => (this.open = undefined));
    return (this.open = new OpenPanel(view, this.server));
  }
}
