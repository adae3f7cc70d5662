import * as vscode from "vscode";

/** The part of the Python extension's API that tells which interpreter the user has chosen. */
interface PythonApi {
  readonly environments?: {
    getActiveEnvironmentPath(resource?: vscode.Uri): { readonly path: string };
    readonly onDidChangeActiveEnvironmentPath: vscode.Event<unknown>;
  };
}

/** Undefined where the Python extension isn't installed, or can't start. */
export async function pythonEnvironments(): Promise<PythonApi["environments"]> {
  try {
    return (await vscode.extensions.getExtension<PythonApi | undefined>("ms-python.python")?.activate())?.environments;
  } catch {
    return undefined;
  }
}
