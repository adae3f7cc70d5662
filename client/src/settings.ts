import * as vscode from "vscode";
import { currentFile } from "./documents";

/** A scratchpad that was never saved takes the settings of the folder that its path is in. */
export function settingsScope(): vscode.Uri | undefined {
  const file = currentFile();
  return file?.scheme === "untitled" ? file.with({ scheme: "file" }) : file;
}

export function currentSettings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("querysight", settingsScope());
}

/** Writes a setting where it takes effect for the current file: its folder's settings, the workspace's, or the user's. */
export async function changeSetting(name: string, value: unknown): Promise<void> {
  const { WorkspaceFolder, Workspace, Global } = vscode.ConfigurationTarget;
  const file = settingsScope();
  const isInOneOfSeveral = vscode.workspace.workspaceFile && file && vscode.workspace.getWorkspaceFolder(file);
  const target = isInOneOfSeveral ? WorkspaceFolder : vscode.workspace.workspaceFolders ? Workspace : Global;
  await currentSettings().update(name, value, target);
}
