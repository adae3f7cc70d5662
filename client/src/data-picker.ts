import path from "node:path";
import * as vscode from "vscode";
import { projectRequest, type ProjectSummary, SERVER_URL_VARIABLE } from "../../server/src/protocol";
import { DATA_CHOICES } from "./data-kinds";
import { currentFile } from "./documents";
import type { Server } from "./server";
import type { ServerUrl } from "./server-url";
import { changeSetting, currentSettings, settingsScope } from "./settings";

const SERVER_USES = [
  {
    label: "Read its tables",
    detail: "Previews show its own rows. Writes are compiled and not run.",
    isScratch: false,
  },
  {
    label: "Use it as scratch space",
    detail: "Previews run in a schema of their own, removed afterwards.",
    isScratch: true,
  },
];

const SQLITE_FILES = "**/*.{sqlite3,sqlite,db}";
const NOT_THE_PROJECTS = "**/{node_modules,site-packages,.*_cache}/**";
const MOST_SQLITE_FILES = 50;

/** A file as the settings name it: from the workspace folder, so that they hold in another clone. */
function named(file: string): string {
  const scope = settingsScope();
  const folder = scope && vscode.workspace.getWorkspaceFolder(scope);
  return folder ? path.relative(folder.uri.fsPath, file).replaceAll(path.sep, "/") : file;
}

/** The commands that choose where the rows come from. */
export class DataPicker {
  constructor(
    private readonly server: Server,
    private readonly serverUrl: ServerUrl,
  ) {}

  async pick(): Promise<void> {
    const current = currentSettings().get<string>("data");
    const items = DATA_CHOICES.map((choice) => ({ ...choice, description: choice.value === current ? "current" : "" }));
    const choice = await vscode.window.showQuickPick(items, { placeHolder: "Preview queries on" });
    if (!choice) return;
    if (choice.value === "fixtures" && !(await this.pickFixtures())) return;
    if (choice.value === "snapshot" && !(await this.pickSnapshot())) return;
    if (choice.value === "server" && !process.env[SERVER_URL_VARIABLE] && !(await this.serverUrl.get())) {
      if (!(await this.serverUrl.ask())) return;
      await this.server.restart();
    }
    await changeSetting("data", choice.value);
  }

  async setServer(): Promise<void> {
    const use = await vscode.window.showQuickPick(SERVER_USES, { placeHolder: "What is the server for?" });
    if (!use || !(await this.serverUrl.ask())) return;
    await this.useAsScratch(use.isScratch);
    if (use.isScratch) await this.leaveServerData();
    else await changeSetting("data", "server");
    await this.server.restart();
  }

  async forgetServer(): Promise<void> {
    await this.serverUrl.forget();
    await this.useAsScratch(false);
    await this.leaveServerData();
    await this.server.restart();
    vscode.window.setStatusBarMessage("$(check) Forgot the PostgreSQL server", 4000);
  }

  private async useAsScratch(isScratch: boolean): Promise<void> {
    if (currentSettings().get<boolean>("scratchServer") !== isScratch)
      await changeSetting("scratchServer", isScratch || undefined);
  }

  private async leaveServerData(): Promise<void> {
    if (currentSettings().get<string>("data") === "server") await changeSetting("data", undefined);
  }

  private async project(): Promise<ProjectSummary | null | undefined> {
    const file = currentFile();
    return file && this.server.ask(projectRequest, { uri: file.toString() });
  }

  /** Says whether the user chose one. */
  private async pickSnapshot(): Promise<boolean> {
    const [project, chosen] = [await this.project(), currentSettings().get<string>("snapshot")];
    const own = project?.database && named(project.database);
    const found = await vscode.workspace.findFiles(SQLITE_FILES, NOT_THE_PROJECTS, MOST_SQLITE_FILES);
    const others = new Set([...(chosen ? [chosen] : []), ...found.map(({ fsPath }) => named(fsPath)).sort()]);
    const items = [
      ...(own ? [{ label: own, description: "named by DATABASES", name: "" }] : []),
      ...[...others].filter((name) => name !== own).map((name) => ({ label: name, name })),
      { label: "$(folder-opened) Another file…", name: undefined },
    ];
    const picked = await vscode.window.showQuickPick(items, { placeHolder: "Copy this SQLite file" });
    if (!picked) return false;
    const [other] = picked.name === undefined ? ((await vscode.window.showOpenDialog()) ?? []) : [];
    const name = other ? named(other.fsPath) : picked.name;
    if (name !== undefined && name !== chosen) await changeSetting("snapshot", name || undefined);
    return name !== undefined;
  }

  /** Says whether the user chose any. */
  private async pickFixtures(): Promise<boolean> {
    const project = await this.project();
    const chosen = currentSettings().get<string[]>("fixtures") ?? [];
    const known = [...new Set([...chosen, ...(project?.fixtures ?? []).map(named)])];
    const items = [
      ...known.map((name) => ({ label: name, name, picked: chosen.includes(name) })),
      { label: "$(folder-opened) Other files…", name: undefined },
    ];
    const picked = await vscode.window.showQuickPick(items, { canPickMany: true, placeHolder: "Load these fixtures" });
    const filters = { Fixtures: ["json", "jsonl", "yaml", "yml", "xml", "gz", "bz2", "xz", "zip"] };
    const others = picked?.some(({ name }) => name === undefined)
      ? await vscode.window.showOpenDialog({ canSelectMany: true, filters })
      : [];
    const names = [
      ...(picked ?? []).flatMap(({ name }) => name ?? []),
      ...(others ?? []).map(({ fsPath }) => named(fsPath)),
    ];
    if (names.length > 0) await changeSetting("fixtures", names);
    return names.length > 0;
  }
}
