import path from "node:path";
import * as vscode from "vscode";

/** Tells when the SQLite file that the rows are copied from changes. It may be outside the workspace. */
export class SnapshotWatch implements vscode.Disposable {
  private file: string | undefined;
  private watcher: vscode.FileSystemWatcher | undefined;

  constructor(private readonly changed: () => void) {}

  watch(file: string | undefined): void {
    if (file === this.file) return;
    this.dispose();
    this.file = file;
    if (file === undefined) return;
    // A commit may reach only the write-ahead log. The names are no pattern, since they may hold a `[` or a `*`.
    const names = [path.basename(file), `${path.basename(file)}-wal`];
    const tell = ({ fsPath }: vscode.Uri): void => {
      if (names.includes(path.basename(fsPath))) this.changed();
    };
    const folder = vscode.Uri.file(path.dirname(file));
    this.watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(folder, "*"));
    this.watcher.onDidChange(tell);
    this.watcher.onDidCreate(tell);
    this.watcher.onDidDelete(tell);
  }

  dispose(): void {
    this.watcher?.dispose();
  }
}
