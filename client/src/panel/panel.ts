import * as vscode from "vscode";
import { formatRowsRequest, type PageAddress, type Region, type Report } from "../../../server/src/protocol";
import { copyRows, copySql } from "../clipboard";
import { cursorOf, isServed, isTemplate, type Place, rangeOf, uriOf, visibleEditor } from "../documents";
import type { Server } from "../server";
import { LiveQuery, type SavedPanel } from "./live-query";
import type { FromView, ToView } from "./messages";
import { page } from "./page";
import { SnapshotWatch } from "./snapshot-watch";
import { applyFix, Highlight, reveal } from "./source-marks";

const VIEW_TYPE = "querysight.explain";
const SAVED_KEY = "panel";

/** An open panel: it joins the page, the editors and the query that it follows. */
class OpenPanel {
  readonly query: LiveQuery;
  private readonly highlight = new Highlight();
  private readonly snapshot = new SnapshotWatch(() => this.query.refresh());
  /** The line of a trace that the user went to. It may be in another function, which the panel must not follow. */
  private visit: { readonly region: Region; hasArrived: boolean } | undefined;

  constructor(
    readonly view: vscode.WebviewPanel,
    private readonly server: Server,
    save: (saved: SavedPanel) => void,
  ) {
    this.query = new LiveQuery(server, () => {
      const { state, context, saved } = this.query;
      this.post({ state });
      this.snapshot.watch(context?.snapshot);
      save(saved);
    });
    const subscriptions = vscode.Disposable.from(
      this.query,
      this.highlight,
      this.snapshot,
      view.webview.onDidReceiveMessage((message: FromView) => this.received(message)),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => this.follow(textEditor)),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      vscode.workspace.onDidChangeTextDocument((change) => {
        const matters = isServed(change.document) || (isTemplate(change.document) && this.query.page !== undefined);
        if (!matters || change.contentChanges.length === 0) return;
        this.highlight.show(undefined);
        this.query.edited(change);
      }),
      vscode.workspace.onDidCloseTextDocument((document) => this.query.closed(document)),
      server.onDidChange(() => this.query.refresh()),
      server.onDidHover((place) => this.point(place)),
    );
    view.onDidDispose(() => void subscriptions.dispose());
  }

  follow(editor: vscode.TextEditor | undefined): void {
    if (!editor || !this.view.visible) return;
    const isPython = isServed(editor.document);
    if (isPython && !this.isVisiting(editor)) this.query.cursorMoved(cursorOf(editor));
    if (isPython || isTemplate(editor.document)) this.point(cursorOf(editor));
  }

  point({ document, position }: Place): void {
    this.post({ pointer: { file: document.uri.fsPath, line: position.line + 1, column: position.character + 1 } });
  }

  private isVisiting({ document, selection }: vscode.TextEditor): boolean {
    const { visit } = this;
    if (!visit) return false;
    const isThere =
      document.uri.toString() === uriOf(visit.region).toString() &&
      selection.start.isEqual(rangeOf(visit.region).start);
    // An editor that opens tells of its old cursor first.
    if (visit.hasArrived && !isThere) this.visit = undefined;
    return this.visit !== undefined;
  }

  private async goTo(region: Region): Promise<void> {
    const visit = { region, hasArrived: false };
    this.visit = this.query.state.tab === "trace" ? visit : undefined;
    await reveal(region).finally(() => (visit.hasArrived = true));
  }

  private post(message: ToView): void {
    void this.view.webview.postMessage(message);
  }

  private async received(message: FromView): Promise<void> {
    const { query } = this;
    const report = query.state.query.answer;
    switch (message.kind) {
      case "ready":
        this.post({ state: query.state });
        // The cursor may have moved while the page was out of view.
        if (query.place && !query.isExplicit) this.follow(visibleEditor());
        break;
      case "copySql":
        return report && copySql(report);
      case "copyRows": {
        const { table, format } = message;
        return copyRows(await this.server.ask(formatRowsRequest, { table, format }), table);
      }
      case "selectVendor":
        return vscode.commands.executeCommand("querysight.selectVendor");
      case "reveal":
        return this.goTo(message.region);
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
      case "request": {
        const editor = visibleEditor();
        return message.page ? query.request(message.page) : query.trace(editor && cursorOf(editor));
      }
      case "tab":
        return query.openTab(message.tab);
      case "fix":
        // Its places are those of the text that it was made for.
        if (!query.isSettled) break;
        await applyFix(message.fix);
        if (message.reminder !== undefined) void vscode.window.showInformationMessage(message.reminder);
    }
  }
}

/** The one Explain Query panel. It comes back after a reload of the window. */
export class ExplainPanel implements vscode.Disposable {
  private open: OpenPanel | undefined;
  private readonly serializer = vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
    deserializeWebviewPanel: (view) => {
      const saved = this.context.workspaceState.get<SavedPanel>(SAVED_KEY);
      const open = this.adopt(view);
      if (saved) open.query.restore(saved);
      open.follow(visibleEditor());
      return Promise.resolve();
    },
  });

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {}

  /** What the panel shows, while it has the focus. */
  get focused(): { readonly report?: Report; readonly place?: Place } | undefined {
    const query = this.open?.view.active ? this.open.query : undefined;
    return query && { report: query.state.query.answer, place: query.place };
  }

  explain(place: Place): Promise<void> {
    return this.shown().query.explain(place);
  }

  trace(place: Place): Promise<void> {
    return this.shown().query.trace(place);
  }

  request(page: PageAddress): Promise<void> {
    return this.shown().query.request(page);
  }

  dispose(): void {
    this.serializer.dispose();
  }

  private shown(): OpenPanel {
    this.open?.view.reveal(undefined, true);
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    return (
      this.open ??
      this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, "Explain Query", beside, { enableFindWidget: true }))
    );
  }

  private adopt(view: vscode.WebviewPanel): OpenPanel {
    const { extensionUri, workspaceState } = this.context;
    const assets = vscode.Uri.joinPath(extensionUri, "dist");
    this.open?.view.dispose();
    view.iconPath = vscode.Uri.joinPath(extensionUri, "client/media/icon.png");
    view.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
    view.webview.html = page(view.webview, assets);
    view.onDidDispose(() => (this.open = undefined));
    return (this.open = new OpenPanel(view, this.server, (saved) => void workspaceState.update(SAVED_KEY, saved)));
  }
}
