import path from "node:path";
import {
  CodeLensRefreshRequest,
  type Connection,
  type Diagnostic,
  type FileEvent,
  type InitializeParams,
  type WorkspaceFolder,
  type WorkspaceFoldersChangeEvent,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { Analysis } from "../analysis";
import { isTemplateFile } from "../analysis/api";
import { answersChanged, type InitializationOptions } from "../protocol";
import { Answers } from "./answers";
import { CheckQueue } from "./check-queue";
import { Pages } from "./pages";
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
  readonly pages: Pages;
  readonly priority = new Priority();
  readonly progress: Progress;
  readonly analysis: Analysis;
  readonly settings: SettingsStore;
  private readonly stopPolling: (() => void) | undefined;
  private readonly queue = new CheckQueue((uri, signal) => this.publish(uri, signal).catch(this.log));
  /** The version of each open file, the one edited last at the end. */
  private readonly versions = new Map<string, number>();
  /** Each open file's latest diagnostics, without those of its pages. */
  private readonly checked = new Map<string, { readonly version?: number; readonly diagnostics: Diagnostic[] }>();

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
    this.pages = new Pages(this.analysis, this.settings, {
      file: __filename,
      pollsDisk: !isWatched,
      log,
      changedOnDisk: (changes) => this.changedOnDisk(changes),
      isTrusted: () => this.answers.trusted,
      refreshLenses: params.capabilities.workspace?.codeLens?.refreshSupport ? () => this.refreshLenses() : undefined,
      publish: (uri) => this.publishPages(uri),
    });
  }

  trust(): void {
    this.answers.trusted = true;
    this.pages.outdate();
    this.refresh();
  }

  edited(document: TextDocument): void {
    const file = fileOf(document.uri);
    if (file === undefined) return;
    const isCheap = this.analysis.edit(file, document.getText());
    const wasOpen = this.versions.delete(document.uri);
    this.versions.set(document.uri, document.version);
    this.pages.edited(document.uri, file, document.getText());
    // No query's diagnostics rest on a template.
    if (isTemplateFile(file)) return void this.send(document.uri, document.version, []).catch(this.log);
    if (!wasOpen) this.publishCached(document.uri, document.version).catch(this.log);
    this.checkOpenFiles(isCheap);
  }

  async closed(uri: string): Promise<void> {
    const file = fileOf(uri);
    if (file === undefined) return;
    this.analysis.edit(file, undefined);
    this.pages.edited(uri, file, undefined);
    this.versions.delete(uri);
    this.checked.delete(uri);
    this.checkOpenFiles();
    await this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  changedOnDisk(changes: readonly FileEvent[]): void {
    const mayChangePages = this.pages.changedOnDisk(changes);
    if (applyChanges(this.analysis, changes)) this.refresh();
    else if (mayChangePages) this.connection.sendNotification(answersChanged).catch(this.log);
  }

  settingsChanged(sent: unknown): void {
    this.settings.changed(sent);
    this.pages.outdate();
    this.refresh();
  }

  foldersChanged({ added, removed }: WorkspaceFoldersChangeEvent): void {
    this.settings.foldersChanged(added, removed);
    this.analysis.forgetProjects();
    // The next thread reads the projects afresh.
    this.pages.background.stop().catch(this.log);
    this.pages.outdate();
    this.refresh();
  }

  async close(): Promise<void> {
    this.stopPolling?.();
    this.queue.cancel();
    await Promise.all([this.analysis.close(), this.pages.close()]);
  }

  /** Has the editor ask again for whatever it shows. */
  private refresh(): void {
    const { connection, log } = this;
    const { inlayHint, codeLens } = this.params.capabilities.workspace ?? {};
    this.checkOpenFiles();
    connection.sendNotification(answersChanged).catch(log);
    if (inlayHint?.refreshSupport) connection.languages.inlayHint.refresh().catch(log);
    if (codeLens?.refreshSupport) this.refreshLenses();
  }

  private refreshLenses(): void {
    this.connection.sendRequest(CodeLensRefreshRequest.type).catch(this.log);
  }

  private send(uri: string, version: number | undefined, diagnostics: Diagnostic[]): Promise<void> {
    this.checked.set(uri, { version, diagnostics });
    return this.connection.sendDiagnostics({
      uri,
      version,
      diagnostics: [...diagnostics, ...this.pages.diagnostics(uri)],
    });
  }

  /** Where the file's own check is still to come, that will carry them. */
  private publishPages(uri: string): void {
    const own = this.checked.get(uri);
    if (own && own.version === this.versions.get(uri)) this.send(uri, own.version, own.diagnostics).catch(this.log);
  }

  /** Any edit may be to a model, and so change what is wrong in every other file. */
  private checkOpenFiles(isCheap = false): void {
    this.queue.schedule([...this.versions.keys()].reverse(), isCheap);
  }

  /** Skips the queue, to be done before another request starts to read the project. */
  private async publishCached(uri: string, version: number): Promise<void> {
    const diagnostics = await this.answers.cachedDiagnostics(uri, this.priority.pause());
    if (diagnostics && this.versions.get(uri) === version) await this.send(uri, version, diagnostics);
  }

  private async publish(uri: string, signal: AbortSignal): Promise<void> {
    const pause = this.priority.pause(signal);
    // Hovers and edits that have arrived go first.
    if (!(await pause())) return;
    const title = `Checking ${path.basename(fileOf(uri) ?? uri)}`;
    const diagnostics = await this.progress.ifLong(title, this.answers.diagnostics(uri, pause), () =>
      this.queue.cancel(),
    );
    if (!signal.aborted) await this.send(uri, this.versions.get(uri), diagnostics);
  }
}
