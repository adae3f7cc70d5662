import path from "node:path";
import {
  CodeLensRefreshRequest,
  type Connection,
  type FileEvent,
  type InitializeParams,
  type WorkspaceFolder,
  type WorkspaceFoldersChangeEvent,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { Analysis } from "../analysis";
import { answersChanged, type InitializationOptions } from "../protocol";
import { Answers } from "./answers";
import { CheckQueue } from "./check-queue";
import { fileOf } from "./positions";
import { Priority } from "./priority";
import { Progress } from "./progress";
import { SettingsStore } from "./settings";
import { applyChanges, pollDisk } from "./watching";

function foldersOf(params: InitializeParams): WorkspaceFolder[] {
  // Some editors still send only the root.
  const root = (params as { rootUri?: string | null }).rootUri;
  return params.workspaceFolders ?? (root ? [{ uri: root, name: "" }] : []);
}

/** What the server knows of one editor: its documents and settings. It keeps their diagnostics up to date. */
export class Session {
  readonly answers: Answers;
  readonly priority = new Priority();
  readonly progress: Progress;
  readonly analysis: Analysis;
  readonly settings: SettingsStore;
  private readonly stopPolling: (() => void) | undefined;
  private readonly queue = new CheckQueue((uri, signal) => this.publish(uri, signal).catch(this.log));
  /** The version of each open file, the one edited last at the end. */
  private readonly versions = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    private readonly params: InitializeParams,
    private readonly log: (error: unknown) => void,
  ) {
    const canAsk = params.capabilities.workspace?.configuration === true;
    const trusted = (params.initializationOptions as InitializationOptions | null | undefined)?.trusted !== false;
    this.progress = new Progress(connection);
    this.analysis = new Analysis({
      cache: {},
      fault: log,
      progress: (title, work) => this.progress.during(title, work),
    });
    this.settings = new SettingsStore(connection, canAsk, foldersOf(params));
    this.answers = new Answers(this.analysis, this.settings, trusted);
    const isWatched = params.capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration;
    this.stopPolling = isWatched ? undefined : pollDisk(this.analysis, (changes) => this.changedOnDisk(changes));
  }

  trust(): void {
    this.answers.trusted = true;
    this.refresh();
  }

  edited(document: TextDocument): void {
    const file = fileOf(document.uri);
    if (file === undefined) return;
    const isCheap = this.analysis.edit(file, document.getText());
    const wasOpen = this.versions.delete(document.uri);
    this.versions.set(document.uri, document.version);
    if (!wasOpen) this.publishCached(document.uri, document.version).catch(this.log);
    this.checkOpenFiles(isCheap);
  }

  async closed(uri: string): Promise<void> {
    const file = fileOf(uri);
    if (file === undefined) return;
    this.analysis.edit(file, undefined);
    this.versions.delete(uri);
    this.checkOpenFiles();
    await this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  changedOnDisk(changes: readonly FileEvent[]): void {
    if (applyChanges(this.analysis, changes)) this.refresh();
  }

  settingsChanged(sent: unknown): void {
    this.settings.changed(sent);
    this.refresh();
  }

  foldersChanged({ added, removed }: WorkspaceFoldersChangeEvent): void {
    this.settings.foldersChanged(added, removed);
    this.analysis.forgetProjects();
    this.refresh();
  }

  async close(): Promise<void> {
    this.stopPolling?.();
    this.queue.cancel();
    await this.analysis.close();
  }

  /** Has the editor ask again for whatever it shows. */
  private refresh(): void {
    const { connection, log } = this;
    const { inlayHint, codeLens } = this.params.capabilities.workspace ?? {};
    this.checkOpenFiles();
    connection.sendNotification(answersChanged).catch(log);
    if (inlayHint?.refreshSupport) connection.languages.inlayHint.refresh().catch(log);
    if (codeLens?.refreshSupport) connection.sendRequest(CodeLensRefreshRequest.type).catch(log);
  }

  /** Any edit may be to a model, and so change what is wrong in every other file. */
  private checkOpenFiles(isCheap = false): void {
    this.queue.schedule([...this.versions.keys()].reverse(), isCheap);
  }

  /** Skips the queue, to be done before another request starts to read the project. */
  private async publishCached(uri: string, version: number): Promise<void> {
    const diagnostics = await this.answers.cachedDiagnostics(uri, this.priority.pause());
    if (diagnostics && this.versions.get(uri) === version)
      await this.connection.sendDiagnostics({ uri, version, diagnostics });
  }

  private async publish(uri: string, signal: AbortSignal): Promise<void> {
    const pause = this.priority.pause(signal);
    // Hovers and edits that have arrived go first.
    if (!(await pause())) return;
    const title = `Checking ${path.basename(fileOf(uri) ?? uri)}`;
    const diagnostics = await this.progress.ifLong(title, this.answers.diagnostics(uri, pause), () =>
      this.queue.cancel(),
    );
    if (!signal.aborted) await this.connection.sendDiagnostics({ uri, version: this.versions.get(uri), diagnostics });
  }
}
