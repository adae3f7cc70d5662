import * as vscode from "vscode";

/** The URL of the user's PostgreSQL server. Each workspace has its own, so that no other one can reach that server. */
export class ServerUrl {
  constructor(private readonly secrets: vscode.SecretStorage) {}

  private get key(): string {
    const { workspaceFile, workspaceFolders } = vscode.workspace;
    return `postgresUrl ${(workspaceFile ?? workspaceFolders?.[0]?.uri)?.toString() ?? ""}`;
  }

  async get(): Promise<string | undefined> {
    return this.secrets.get(this.key).then(undefined, () => undefined);
  }

  /** Says whether the user gave one. */
  async ask(): Promise<boolean> {
    const url = await vscode.window.showInputBox({
      title: "PostgreSQL server for this workspace",
      prompt: "It is kept in VS Code's secret storage.",
      placeHolder: "postgresql://user:password@localhost:5432/database",
      password: true,
      ignoreFocusOut: true,
      validateInput: (text) => (/^postgres(ql)?:\/\//.test(text.trim()) ? undefined : "Start with postgresql://"),
    });
    if (url !== undefined) await this.secrets.store(this.key, url.trim());
    return url !== undefined;
  }

  async forget(): Promise<void> {
    await this.secrets.delete(this.key);
  }
}
