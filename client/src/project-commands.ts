import { existsSync } from "node:fs";
import * as vscode from "vscode";
import { projectRequest, type ProjectSummary } from "../../server/src/protocol";
import { currentFile } from "./documents";
import type { ExplainPanel } from "./panel/panel";
import type { Server } from "./server";

const STATUS = vscode.Uri.parse("querysight-status:/Project Status.md");

function freeScratchpad(root: string): vscode.Uri {
  for (let number = 1; ; number++) {
    const file = vscode.Uri.joinPath(vscode.Uri.file(root), `scratchpad-${number}.querysight`);
    const isOpen = vscode.workspace.textDocuments.some(({ uri }) => uri.path === file.path);
    // Its path tells the server which project it belongs to.
    if (!isOpen && !existsSync(file.fsPath)) return file.with({ scheme: "untitled" });
  }
}

/** The commands that act on the project of the current file. */
export class ProjectCommands implements vscode.Disposable {
  private status = "";
  private readonly statusChanged = new vscode.EventEmitter<vscode.Uri>();
  private readonly provider = vscode.workspace.registerTextDocumentContentProvider(STATUS.scheme, {
    onDidChange: this.statusChanged.event,
    provideTextDocumentContent: () => this.status,
  });

  constructor(
    private readonly server: Server,
    private readonly panel: ExplainPanel,
  ) {}

  async showStatus(): Promise<void> {
    const project = await this.project();
    if (!project) return;
    this.status = project.markdown;
    this.statusChanged.fire(STATUS);
    await vscode.commands.executeCommand("markdown.showPreview", STATUS);
  }

  async newScratchpad(): Promise<void> {
    const project = await this.project();
    if (!project) return;
    const document = await vscode.workspace.openTextDocument(freeScratchpad(project.root));
    const editor = await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
    const text = `# Every model and the usual imports are in scope. No Python runs.\n${project.example ?? ""}`;
    await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), text));
    const position = document.positionAt(text.length);
    editor.selection = new vscode.Selection(position, position);
    await this.panel.explain({ document, position });
  }

  dispose(): void {
    this.provider.dispose();
    this.statusChanged.dispose();
  }

  private async project(): Promise<ProjectSummary | undefined> {
    const file = currentFile();
    const project = file && (await this.server.ask(projectRequest, { uri: file.toString() }));
    if (!project) void vscode.window.showInformationMessage("Open a Django project, or a file of one, then try again.");
    return project ?? undefined;
  }
}
