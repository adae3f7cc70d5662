import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium } from "playwright-core";
import { ROOT } from "../support/build";

const MODULES = path.join(ROOT, ".cache/editor/node_modules");
export const NODE = path.join(MODULES, "node-runtime/bin/node");
const ENTRY = path.join(MODULES, "code-server/out/node/entry.js");

const SERVER_FLAGS = "--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check --disable-proxy";
const BROWSER_FLAGS = "--disable-background-networking --disable-component-update --disable-sync --disable-quic";
const LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "workbench.editor.useModal": "off",
  "workbench.reduceMotion": "on",
  // A panel takes the focus some time after it is shown, which would close the command palette.
  "workbench.quickOpen.closeOnFocusLost": false,
  // A file opens at its top, wherever an earlier test left it.
  "workbench.editor.restoreViewState": false,
  "window.menuStyle": "custom",
  "security.workspace.trust.startupPrompt": "never",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.hover.above": false,
  "editor.fontSize": 13,
  "editor.fontFamily": "DejaVu Sans Mono, monospace",
  "editor.wordBasedSuggestions": "off",
  "extensions.ignoreRecommendations": true,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "git.enabled": false,
  // Half an hour after the bookshop's newest book was published.
  "querysight.now": "2024-11-05T12:00Z",
};

export function launchBrowser(): Promise<Browser> {
  const candidates = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (executablePath === undefined)
    throw new Error("Install chromium, or set CHROMIUM to the path of a browser like it.");
  return chromium.launch({ executablePath, args: [...BROWSER_FLAGS.split(" "), LOOPBACK_ONLY] });
}

async function addressOf(output: NodeJS.ReadableStream): Promise<string> {
  for await (const line of createInterface(output)) {
    const address = /listening on (http:\S+)/.exec(line)?.[1];
    if (address !== undefined) return address;
  }
  throw new Error("code-server ended before it listened.");
}

/** Stands in for the Python extension, which isn't on npm. It chooses the interpreter that a setting of its own names. */
function writePythonExtension(folder: string): void {
  const manifest = {
    publisher: "ms-python",
    name: "python",
    version: "0.0.0",
    engines: { vscode: "^1.91.0" },
    main: "main.js",
    activationEvents: [],
  };
  const main = `const vscode = require("vscode");
    const getActiveEnvironmentPath = () => ({ path: vscode.workspace.getConfiguration("python").get("chosen", "python") });
    const onDidChangeActiveEnvironmentPath = (tell) =>
      vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("python") && tell());
    exports.activate = () => ({ environments: { getActiveEnvironmentPath, onDidChangeActiveEnvironmentPath } });`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, "package.json"), JSON.stringify(manifest));
  writeFileSync(path.join(folder, "main.js"), main);
}

/** VS Code's server, with the packaged extension installed. `data` is an empty folder for its own files. */
export class CodeServer {
  private readonly process: ChildProcess;
  readonly address: Promise<string>;

  constructor(
    readonly data: string,
    trusted: boolean,
  ) {
    mkdirSync(path.join(data, "User"));
    writeFileSync(path.join(data, "User/settings.json"), JSON.stringify(SETTINGS));
    writePythonExtension(path.join(data, "extensions/ms-python.python-0.0.0"));
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_CONFIG_HOME: data, XDG_DATA_HOME: data };
    const start = [ENTRY, "--user-data-dir", data, "--extensions-dir", path.join(data, "extensions")];
    execFileSync(NODE, [...start, "--install-extension", path.join(ROOT, "querysight.vsix")], { env });
    const flags = [...SERVER_FLAGS.split(" "), ...(trusted ? ["--disable-workspace-trust"] : [])];
    const server = spawn(NODE, [...start, ...flags], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    this.process = server;
    this.address = addressOf(server.stdout).finally(() => server.stdout.resume());
  }

  /** The process group of the editor and of all that it starts. */
  get group(): number | undefined {
    return this.process.pid;
  }

  async stop(): Promise<void> {
    const { pid, exitCode } = this.process;
    if (pid === undefined || exitCode !== null) return;
    // The whole group, since code-server leaves its extension host running for a browser that may come back.
    process.kill(-pid, "SIGKILL");
    await once(this.process, "exit");
  }
}
