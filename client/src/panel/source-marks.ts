import * as vscode from "vscode";
import type { Fix, Region } from "../../../server/src/protocol";
import { rangeOf, uriOf } from "../documents";

const shows = (uri: vscode.Uri) => (editor: vscode.TextEditor) => editor.document.uri.toString() === uri.toString();

/** Marks, in the editors, the Python that the user points at in the panel. */
export class Highlight implements vscode.Disposable {
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.findMatchHighlightBackground"),
    outline: "1px dotted",
    outlineColor: new vscode.ThemeColor("focusBorder"),
  });

  show(region: Region | undefined): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.decoration, region && shows(uriOf(region))(editor) ? [rangeOf(region)] : []);
    }
  }

  dispose(): void {
    this.decoration.dispose();
  }
}

export async function reveal(region: Region): Promise<void> {
  const uri = uriOf(region);
  const viewColumn = vscode.window.visibleTextEditors.find(shows(uri))?.viewColumn ?? vscode.ViewColumn.One;
  await vscode.window.showTextDocument(uri, { selection: rangeOf(region), viewColumn });
}

export async function applyFix({ edits }: Fix): Promise<void> {
  const edit = new vscode.WorkspaceEdit();
  for (const { region, replacement } of edits) edit.replace(uriOf(region), rangeOf(region), replacement);
  await vscode.workspace.applyEdit(edit);
}
