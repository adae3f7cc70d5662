import type {
  CodeAction,
  CodeActionParams,
  Connection,
  Hover,
  InitializeParams,
  TextDocumentPositionParams,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Finding, Position, Vendor } from "../analysis/answers";
import { explain } from "../analysis/explain";
import { findings } from "../analysis/findings";
import type { ExplainOptions } from "../analysis/options";
import { reportOf } from "../analysis/report/report";
import { Workspace } from "../analysis/workspace/workspace";
import type { ExplainParams, InitializationOptions, Report } from "../protocol";
import { CheckQueue } from "./check-queue";
import { diagnosticOf, quickFixes, SOURCE } from "./diagnostics";
import { HOVER_ROWS, HOVER_WIDTH, hoverMarkdown } from "./hover";
import { fileOf, positionOf, rangeOf } from "./positions";
import { SettingsStore } from "./settings";

const PANEL_ROWS = 200;
const PANEL_WIDTH = 72;
const UNTRUSTED = "not run: this workspace isn't trusted";

/** What the server knows of one editor, and its answer to each message. */
export class Session {
  private readonly workspace = new Workspace();
  private readonly settings: SettingsStore;
  private readonly queue = new CheckQueue((uri, isStale) => this.publish(uri, isStale).catch(this.log));
  /** The version of each open file, the one edited last at the end. */
  private readonly versions = new Map<string, number>();
  private trusted: boolean;

  constructor(
    private readonly connection: Connection,
    params: InitializeParams,
    private readonly log: (error: unknown) => void,
  ) {
    this.settings = new SettingsStore(connection, params.capabilities.workspace?.configuration === true);
    this.trusted = (params.initializationOptions as InitializationOptions | null | undefined)?.trusted !== false;
  }

  trust(): void {
    this.trusted = true;
  }

  edited(document: TextDocument): void {
    const file = fileOf(document.uri);
    if (file === undefined) return;
    this.workspace.edit(file, document.getText());
    this.versions.delete(document.uri);
    this.versions.set(document.uri, document.version);
    this.checkOpenFiles();
  }

  async closed(uri: string): Promise<void> {
    const file = fileOf(uri);
    if (file === undefined) return;
    this.workspace.edit(file, undefined);
    this.versions.delete(uri);
    this.checkOpenFiles();
    await this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  changedOnDisk(uris: readonly string[]): void {
    for (const file of uris.map(fileOf)) if (file !== undefined) this.workspace.changedOnDisk(file);
    this.checkOpenFiles();
  }

  settingsChanged(sent: unknown): void {
    this.settings.changed(sent);
    this.checkOpenFiles();
  }

  async hover(params: TextDocumentPositionParams): Promise<Hover | null> {
    const report = await this.report(positionOf(params), { limit: HOVER_ROWS, run: "ifReady" }, HOVER_WIDTH);
    return report && { contents: { kind: "markdown", value: hoverMarkdown(report) }, range: rangeOf(report.region) };
  }

  async explain(params: ExplainParams): Promise<Report | null> {
    const position = positionOf(params);
    const options: ExplainOptions = { limit: PANEL_ROWS, run: params.wait ? "always" : "ifReady" };
    const report = await this.report(position, options, PANEL_WIDTH);
    return report ?? this.report(position && { file: position.file, line: position.line }, options, PANEL_WIDTH);
  }

  async vendor(uri: string): Promise<Vendor | null> {
    const file = fileOf(uri);
    const own = file === undefined ? undefined : await this.workspace.vendorOf(file);
    return own ? ((await this.settings.current()).vendor ?? own) : null;
  }

  async codeActions({ textDocument: { uri }, range, context }: CodeActionParams): Promise<CodeAction[]> {
    if (!context.diagnostics.some(({ source }) => source === SOURCE)) return [];
    return (await this.findings(uri))
      .filter(({ line, endLine }) => line - 1 <= range.end.line && range.start.line <= endLine - 1)
      .flatMap((finding) => quickFixes(uri, finding));
  }

  async close(): Promise<void> {
    this.queue.cancel();
    await this.workspace.close();
  }

  private async report(position: Position | undefined, options: ExplainOptions, width: number): Promise<Report | null> {
    if (!position) return null;
    const { vendor } = await this.settings.current();
    const { trusted } = this;
    const explanation = await explain(this.workspace, position, { ...options, vendor, run: trusted ? options.run : "never" });
    if (!explanation) return null;
    const report = reportOf(explanation, width);
    return trusted || report.status === "unknown" ? report : { ...report, data: UNTRUSTED };
  }

  private async findings(uri: string): Promise<readonly Finding[]> {
    const file = fileOf(uri);
    return file === undefined ? [] : findings(this.workspace, file, await this.settings.current());
  }

  /** Any edit may be to a model, and so change what is wrong in every other file. */
  private checkOpenFiles(): void {
    this.queue.schedule([...this.versions.keys()].reverse());
  }

  private async publish(uri: string, isStale: () => boolean): Promise<void> {
    const diagnostics = (await this.findings(uri)).map(diagnosticOf);
    if (!isStale()) await this.connection.sendDiagnostics({ uri, version: this.versions.get(uri), diagnostics });
  }
}
