import * as vscode from "vscode";
import type { TextDocumentPositionParams } from "vscode-languageclient";
import type { Region } from "../../server/src/protocol";

export const SCRATCHPAD = "querysight-scratchpad";

export const DOCUMENTS = [
  { scheme: "file", language: "python" },
  { scheme: "file", language: SCRATCHPAD },
  { scheme: "untitled", language: SCRATCHPAD },
];

/** `django-html` is the language that Django's extensions give templates. */
export const TEMPLATES = [
  { scheme: "file", language: "html" },
  { scheme: "file", language: "django-html" },
];

/** A place in a document. */
export interface Place {
  readonly document: vscode.TextDocument;
  readonly position: vscode.Position;
}

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(DOCUMENTS, document) > 0;
}

export function isTemplate(document: vscode.TextDocument): boolean {
  return vscode.languages.match(TEMPLATES, document) > 0;
}

/** The editor that has the focus, if it shows Python or a scratchpad. */
export function activeEditor(): vscode.TextEditor | undefined {
  const editor = vscode.window.activeTextEditor;
  return editor && isServed(editor.document) ? editor : undefined;
}

export function visibleEditor(): vscode.TextEditor | undefined {
  return vscode.window.visibleTextEditors.find(({ document }) => isServed(document));
}

export function cursorOf({ document, selection }: vscode.TextEditor): Place {
  return { document, position: selection.start };
}

/** A file of the project that the user is working in. It need not exist. */
export function currentFile(): vscode.Uri | undefined {
  const active = vscode.window.activeTextEditor;
  const editor = active && isTemplate(active.document) ? active : (activeEditor() ?? visibleEditor());
  const [folder] = vscode.workspace.workspaceFolders ?? [];
  return editor?.document.uri ?? (folder && vscode.Uri.joinPath(folder.uri, "manage.py"));
}

export function rangeOf({ line, column, endLine, endColumn }: Region): vscode.Range {
  return new vscode.Range(line - 1, column - 1, endLine - 1, endColumn - 1);
}

/** A scratchpad that was never saved has a path, but isn't a file. */
export function uriOf({ file }: Region): vscode.Uri {
  const uri = vscode.Uri.file(file);
  return vscode.workspace.textDocuments.find((each) => isServed(each) && each.uri.fsPath === uri.fsPath)?.uri ?? uri;
}

export function positionParams({ document, position: { line, character } }: Place): TextDocumentPositionParams {
  return { textDocument: { uri: document.uri.toString() }, position: { line, character } };
}
