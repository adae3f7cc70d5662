import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { type InitializationOptions, workspaceTrusted } from "../../server/src/protocol";
import { QueryCommands } from "./commands";
import { ExplainPanel } from "./panel/panel";
import { PYTHON_FILES } from "./python-files";
import { VendorStatus } from "./vendor-status";

let client: LanguageClient | undefined;

function createClient(context: vscode.ExtensionContext): LanguageClient {
  const server = { module: context.asAbsolutePath("dist/server.js"), transport: TransportKind.ipc };
  return new LanguageClient("querysight", "Querysight", server, {
    documentSelector: [PYTHON_FILES],
    initializationOptions: (): InitializationOptions => ({ trusted: vscode.workspace.isTrusted }),
  });
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const started = (client = createClient(context));
  await started.start();

  const panel = new ExplainPanel(context.extensionUri);
  const commands = new QueryCommands(started, panel);
  const status = new VendorStatus(started);
  context.subscriptions.push(
    panel,
    status,
    vscode.commands.registerCommand("querysight.explainQuery", () => commands.explain()),
    vscode.commands.registerCommand("querysight.copySql", () => commands.copySql()),
    vscode.commands.registerCommand("querysight.selectVendor", () => status.pick()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => started.sendNotification(workspaceTrusted)),
  );
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
