import * as vscode from "vscode";
import { offerToAgents } from "./agents";
import { type PlaceArguments, QueryCommands } from "./commands";
import { DataPicker } from "./data-picker";
import { FieldCommands } from "./fields";
import { ExplainPanel } from "./panel/panel";
import { ProjectCommands } from "./project-commands";
import { RequestCommands } from "./requests";
import { ReviewCommands } from "./review";
import { Server } from "./server";
import { ServerUrl } from "./server-url";
import { showLog } from "./show-log";
import { VendorStatus } from "./vendor-status";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const serverUrl = new ServerUrl(context.secrets);
  const server = (running = new Server(context, serverUrl));
  const panel = new ExplainPanel(context, server);
  const status = new VendorStatus(server);
  const project = new ProjectCommands(server, panel);
  const queries = new QueryCommands(server, panel);
  const requests = new RequestCommands(server, panel);
  const data = new DataPicker(server, serverUrl);
  const review = new ReviewCommands(server);
  const fields = new FieldCommands(server);
  const commands: Record<string, (...given: PlaceArguments) => unknown> = {
    explainQuery: (...given) => queries.explain(...given),
    traceFunction: (...given) => queries.trace(...given),
    traceRequest: (page) => requests.trace(page),
    copySql: (...given) => queries.copySql(...given),
    showSqlChanges: (ref) => review.showChanges(ref),
    findQuery: (sql) => review.find(sql),
    findFieldUses: () => fields.findUses(),
    renameField: () => fields.rename(),
    selectVendor: () => status.pick(),
    selectData: () => data.pick(),
    setServer: () => data.setServer(),
    forgetServer: () => data.forgetServer(),
    newScratchpad: () => project.newScratchpad(),
    showStatus: () => project.showStatus(),
    showLog: () => showLog(server.log, context.extension.id),
    restart: () => server.restart(),
  };
  context.subscriptions.push(
    panel,
    status,
    project,
    review,
    fields,
    ...offerToAgents(context),
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(`querysight.${name}`, run)),
  );
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
