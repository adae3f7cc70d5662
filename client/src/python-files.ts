import * as vscode from "vscode";

export const PYTHON_FILES = { scheme: "file", language: "python" };

/** The editor that has the focus, if it shows a Python file. */
export function activePythonEditor(): vscode.TextEditor | undefined {
  const editor = vscode.window.activeTextEditor;
  return editor && vscode.languages.match(PYTHON_FILES, editor.document) > 0 ? editor : undefined;
}
