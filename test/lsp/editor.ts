import { type ChildProcess, spawn } from "node:child_process";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import * as lsp from "vscode-languageserver-protocol/node";
import { URI } from "vscode-uri";
import { explainRequest, type InitializationOptions, type Report } from "../../server/src/protocol";
import { cursorIn } from "../support/project";

export const VIEWS = "shop/views.py";
export const PATIENCE = { timeout: 50_000, interval: 50 };

/** An editor on the other end of `querysight lsp --stdio`. What it opens is never saved. */
export class Editor {
  private readonly versions = new Map<string, number>();
  private readonly published = new Map<string, lsp.PublishDiagnosticsParams>();
  private readonly settings = new Map<string | undefined, object>();
  /** The message of each progress that has begun, and can't be cancelled. */
  readonly progress: (string | undefined)[] = [];
  /** The message of each progress that can be cancelled now. */
  readonly cancellable = new Map<lsp.ProgressToken, string | undefined>();
  /** What the server has logged as errors. */
  readonly errors: string[] = [];

  private constructor(
    readonly connection: lsp.ProtocolConnection,
    readonly root: string,
    readonly server: ChildProcess,
  ) {
    connection.onRequest(lsp.ConfigurationRequest.type, ({ items }) =>
      items.map(({ scopeUri }) => this.settings.get(scopeUri)),
    );
    connection.onRequest(lsp.RegistrationRequest.type, () => undefined);
    connection.onRequest(lsp.WorkDoneProgressCreateRequest.type, ({ token }) => {
      connection.onProgress(lsp.WorkDoneProgress.type, token, (step) => {
        if (step.kind === "end") this.cancellable.delete(token);
        else if (step.kind === "begin" && step.cancellable) this.cancellable.set(token, step.message);
        else if (step.kind === "begin") this.progress.push(step.message);
      });
    });
    connection.onNotification(
      lsp.PublishDiagnosticsNotification.type,
      (params) => void this.published.set(params.uri, params),
    );
    connection.onNotification(lsp.LogMessageNotification.type, ({ type, message }) => {
      if (type === lsp.MessageType.Error) this.errors.push(message);
    });
    connection.listen();
  }

  static async start(
    dist: string,
    root: string,
    initializationOptions: InitializationOptions = {},
    env: NodeJS.ProcessEnv = {},
  ): Promise<Editor> {
    const server = spawn(process.execPath, [path.join(dist, "cli.js"), "lsp", "--stdio"], {
      // A developer's own server is not for tests.
      env: { ...process.env, QUERYSIGHT_POSTGRES_URL: "", ...env },
      stdio: ["pipe", "pipe", "inherit"],
    });
    const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
    const editor = new Editor(connection, root, server);
    server.on("close", () => connection.dispose());
    // Killed and not asked, so that a server that hangs ends with its test.
    onTestFinished(() => void server.kill("SIGKILL"));
    await connection.sendRequest(lsp.InitializeRequest.method, {
      processId: process.pid,
      workspaceFolders: [{ uri: URI.file(root).toString(), name: "" }],
      capabilities: { workspace: { configuration: true, workspaceFolders: true }, window: { workDoneProgress: true } },
      initializationOptions,
    });
    await connection.sendNotification(lsp.InitializedNotification.type, {});
    return editor;
  }

  async quit(): Promise<void> {
    await this.connection.sendRequest(lsp.ShutdownRequest.type);
    await this.connection.sendNotification(lsp.ExitNotification.type);
  }

  uri(name: string): string {
    return URI.file(path.resolve(this.root, name)).toString();
  }

  /** Opens the file with this text, or replaces its text. Gives the place of `$0`. */
  async type(marked: string, name = VIEWS): Promise<lsp.TextDocumentPositionParams> {
    const { text, ...position } = cursorIn(marked);
    const uri = this.uri(name);
    const version = (this.versions.get(uri) ?? 0) + 1;
    this.versions.set(uri, version);
    await (version === 1
      ? this.connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
          textDocument: { uri, version, text, languageId: "python" },
        })
      : this.connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
          textDocument: { uri, version },
          contentChanges: [{ text }],
        }));
    return { textDocument: { uri }, position };
  }

  async close(name: string): Promise<void> {
    const uri = this.uri(name);
    this.versions.delete(uri);
    await this.connection.sendNotification(lsp.DidCloseTextDocumentNotification.type, { textDocument: { uri } });
  }

  async changedOnDisk(name: string, type: lsp.FileChangeType = lsp.FileChangeType.Changed): Promise<void> {
    const changes = [{ uri: this.uri(name), type }];
    await this.connection.sendNotification(lsp.DidChangeWatchedFilesNotification.type, { changes });
  }

  async configure(settings: object, folder = "."): Promise<void> {
    this.settings.set(this.uri(folder), settings);
    await this.connection.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings: null });
  }

  async addFolder(folder: string): Promise<void> {
    const event = { added: [{ uri: this.uri(folder), name: "" }], removed: [] };
    await this.connection.sendNotification(lsp.DidChangeWorkspaceFoldersNotification.type, { event });
  }

  /** The Markdown of the hover at `$0`. */
  async hover(marked: string, name = VIEWS): Promise<string | undefined> {
    const hover = await this.connection.sendRequest(lsp.HoverRequest.type, await this.type(marked, name));
    return (hover?.contents as lsp.MarkupContent | undefined)?.value;
  }

  async explain(marked: string): Promise<Report | null> {
    return this.connection.sendRequest(explainRequest, { ...(await this.type(marked)), wait: true });
  }

  /** Waits for the diagnostics of the file's current text. */
  diagnostics(name = VIEWS): Promise<lsp.Diagnostic[]> {
    return vi.waitUntil(() => this.latestDiagnostics(name), PATIENCE);
  }

  /** Undefined until those of the file's current text have arrived. */
  latestDiagnostics(name: string): lsp.Diagnostic[] | undefined {
    const uri = this.uri(name);
    const latest = this.published.get(uri);
    return latest?.version === this.versions.get(uri) ? latest?.diagnostics : undefined;
  }
}
