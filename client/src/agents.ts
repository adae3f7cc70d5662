import path from "node:path";
import * as vscode from "vscode";
import { pythonEnvironments } from "./python-environment";

const MOST_PROJECTS = 10;
/** The settings that say how a project is read, and the flag for each. */
const FLAGS = { settingsModule: "settings", djangoVersion: "django", vendor: "vendor" };

interface Definition {
  cwd?: vscode.Uri;
}

/** What VS Code has since 1.101. The extension also runs on versions without it. */
interface McpApi {
  readonly McpStdioServerDefinition?: new (
    label: string,
    command: string,
    args: readonly string[],
    env: Readonly<Record<string, string>>,
    version: string,
  ) => Definition;
  readonly lm?: {
    readonly registerMcpServerDefinitionProvider?: (
      id: string,
      provider: {
        readonly onDidChangeMcpServerDefinitions: vscode.Event<void>;
        provideMcpServerDefinitions(): Promise<Definition[]>;
        resolveMcpServerDefinition(definition: Definition & { args: string[] }): Promise<Definition>;
      },
    ) => vscode.Disposable;
  };
}

/** The folders that have a `manage.py`, nearest to the top first. */
async function projectFolders(): Promise<vscode.Uri[]> {
  const found = await vscode.workspace.findFiles("**/manage.py", "**/{node_modules,site-packages,.*}/**", 100);
  return found
    .map((file) => vscode.Uri.joinPath(file, ".."))
    .sort((a, b) => a.path.length - b.path.length || a.path.localeCompare(b.path))
    .slice(0, MOST_PROJECTS);
}

function flagsFor(project: vscode.Uri): string[] {
  const settings = vscode.workspace.getConfiguration("querysight", project);
  const chosen = Object.entries(FLAGS).flatMap(([setting, flag]) => {
    const value = settings.get<string>(setting);
    return value && value !== "auto" ? `--${flag}=${value}` : [];
  });
  const environment = settings.get<string>("environment");
  const base = vscode.workspace.getWorkspaceFolder(project)?.uri ?? project;
  return [
    `--project=${project.fsPath}`,
    ...chosen,
    ...(environment ? [`--environment=${path.resolve(base.fsPath, environment)}`] : []),
    ...(settings.get("cache") === false ? ["--no-cache"] : []),
  ];
}

/** The Python extension may take seconds to start, so it is asked only when a server does. */
async function withInterpreter(definition: Definition & { args: string[] }): Promise<Definition> {
  if (definition.args.some((each) => each.startsWith("--environment="))) return definition;
  const chosen = (await pythonEnvironments())?.getActiveEnvironmentPath(definition.cwd).path;
  if (chosen && path.isAbsolute(chosen)) definition.args = [...definition.args, `--interpreter=${chosen}`];
  return definition;
}

/** Offers `querysight mcp` to the editor's agents, once for each Django project. The editor starts it when one needs it. */
export function offerToAgents(context: vscode.ExtensionContext): { dispose(): unknown }[] {
  const { McpStdioServerDefinition, lm } = vscode as McpApi;
  if (!McpStdioServerDefinition || !lm?.registerMcpServerDefinitionProvider) return [];
  const { version } = context.extension.packageJSON as { readonly version: string };
  const define = (project: vscode.Uri, label: string): Definition => {
    const words = [context.asAbsolutePath("dist/cli.js"), "mcp", ...flagsFor(project)];
    const definition = new McpStdioServerDefinition(
      label,
      process.execPath,
      words,
      { ELECTRON_RUN_AS_NODE: "1" },
      version,
    );
    definition.cwd = project;
    return definition;
  };
  const changed = new vscode.EventEmitter<void>();
  const tell = (): void => changed.fire();
  const watcher = vscode.workspace.createFileSystemWatcher("**/manage.py", false, true, false);
  return [
    changed,
    watcher,
    watcher.onDidCreate(tell),
    watcher.onDidDelete(tell),
    vscode.workspace.onDidChangeWorkspaceFolders(tell),
    vscode.workspace.onDidGrantWorkspaceTrust(tell),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("querysight") && tell()),
    lm.registerMcpServerDefinitionProvider("querysight", {
      onDidChangeMcpServerDefinitions: changed.event,
      async provideMcpServerDefinitions() {
        // The server runs statements and git, which an untrusted workspace doesn't allow.
        const projects = vscode.workspace.isTrusted ? await projectFolders() : [];
        return projects.map((project) =>
          define(project, projects.length > 1 ? `Querysight (${labelOf(project)})` : "Querysight"),
        );
      },
      resolveMcpServerDefinition: withInterpreter,
    }),
  ];
}

function labelOf(project: vscode.Uri): string {
  const relative = vscode.workspace.asRelativePath(project);
  return path.isAbsolute(relative) ? path.basename(relative) : relative;
}
