import * as vscode from "vscode";
import { currentFile } from "./documents";

export function currentSettings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("querysight", currentFile());
}

/** Writes a setting where it takes effect for the current file: its folder's settings, the workspace's, or the user's. */
export async function changeSetting(name: string, value: unknown): Promise<void> {
  const { WorkspaceFolder, Workspace, Global } = vscode.ConfigurationTarget;
  const file = currentFile();
  const isInOneOfSeveral = vscode.workspace.workspaceFile && file && vscode.workspace.getWorkspaceFolder(file);
  const target = isInOneOfSeveral ? WorkspaceFolder : vscode.workspace.workspaceFolders ? Workspace : Global;
  await currentSettings().update(name, value, target);
}
