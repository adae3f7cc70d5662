import type { CodeAction, CodeActionParams, CodeLens, CompletionList, Diagnostic } from "vscode-languageserver";
import type { Hover, InlayHint, Location, Range, TextDocumentPositionParams } from "vscode-languageserver";
import type { Analysis } from "../analysis";
import {
  type Finding,
  isTemplateFile,
  type Pause,
  type QueryOptions,
  type Vendor,
  type WantedFixes,
} from "../analysis/api";
import type { ProjectSummary } from "../protocol";
import { codeLensOf, inlayHintOf } from "./annotations";
import { completionListOf } from "./completion";
import { diagnosticOf, quickFixes, SOURCE } from "./diagnostics";
import { HOVER_ROWS, HOVER_WIDTH, hoverMarkdown } from "./hover";
import { PanelAnswers } from "./panel-answers";
import { fileOf, linesOf, locationOf, pythonPositionOf, rangeOf } from "./positions";
import { type Settings, type SettingsStore, withProblemsOf } from "./settings";
import { statusMarkdown } from "./status";

/** The answer to each of the editor's requests. */
export class Answers {
  readonly panel: PanelAnswers;

  constructor(
    private readonly analysis: Analysis,
    private readonly settings: SettingsStore,
    /** In an untrusted workspace nothing is run. */
    public trusted: boolean,
  ) {
    this.panel = new PanelAnswers(analysis, settings, (waits) => this.run(waits));
  }

  async hover(params: TextDocumentPositionParams, signal: AbortSignal): Promise<Hover | null> {
    const position = pythonPositionOf(params);
    if (!position) return null;
    const settings = await this.settings.of(position.file);
    const options: QueryOptions = { ...settings, findings: "proven", limit: HOVER_ROWS, run: this.run(false), signal };
    const report = await this.analysis.hover(position, options, HOVER_WIDTH);
    if (!report) return null;
    const value = hoverMarkdown(withProblemsOf(settings, report), position);
    return { contents: { kind: "markdown", value }, range: rangeOf(report.region) };
  }

  async inlayHints(uri: string, range: Range, pause: Pause): Promise<InlayHint[]> {
    const [file, settings] = (await this.served(uri)) ?? [];
    if (!file || !settings?.inlayHints) return [];
    return (await this.analysis.zoneHints(file, linesOf(range), { ...settings, pause })).map(inlayHintOf);
  }

  async codeLenses(uri: string, pause: Pause): Promise<CodeLens[]> {
    const [file, settings] = (await this.served(uri)) ?? [];
    if (!file || !settings?.codeLens) return [];
    return (await this.analysis.queries(file, { ...settings, pause })).map((query) => codeLensOf(uri, query));
  }

  async diagnostics(uri: string, pause: Pause): Promise<Diagnostic[]> {
    return (await this.findings(uri, pause, "none")).map(diagnosticOf);
  }

  /** Those that the cache has. No project is read for them. */
  async cachedDiagnostics(uri: string, pause: Pause): Promise<Diagnostic[] | undefined> {
    const [file, settings] = (await this.served(uri)) ?? [];
    if (!file || !settings?.cache) return undefined;
    const known = this.analysis.recall(file, { ...settings, pause }, "none");
    return known && this.analysis.selection.shownInEditor(known.findings).map(diagnosticOf);
  }

  async codeActions({ textDocument: { uri }, range, context }: CodeActionParams, pause: Pause): Promise<CodeAction[]> {
    if (!context.diagnostics.some(({ source }) => source === SOURCE)) return [];
    return (await this.findings(uri, pause, linesOf(range))).flatMap((finding) => quickFixes(uri, finding));
  }

  async completions(params: TextDocumentPositionParams): Promise<CompletionList | null> {
    const position = pythonPositionOf(params);
    const found = position && (await this.analysis.completions(position, await this.settings.of(position.file)));
    return found ? completionListOf(found) : null;
  }

  async definition(params: TextDocumentPositionParams): Promise<Location | null> {
    const position = pythonPositionOf(params);
    const found = position && (await this.analysis.definition(position, await this.settings.of(position.file)));
    return found ? locationOf(found) : null;
  }

  async vendor(uri: string): Promise<Vendor | null> {
    const served = await this.served(uri);
    if (!served) return null;
    // The editor asks as a file opens, so the first hover finds its database up.
    if (this.trusted) await this.analysis.prepare(...served);
    return (await this.analysis.vendor(...served)) ?? null;
  }

  async project(uri: string): Promise<ProjectSummary | null> {
    const file = fileOf(uri);
    if (file === undefined) return null;
    const settings = await this.settings.of(file);
    const report = withProblemsOf(settings, await this.analysis.project(file, settings));
    const { root, fixtures, database, example } = report;
    return { root, markdown: statusMarkdown(report), fixtures, database, example };
  }

  private run(waits: boolean): QueryOptions["run"] {
    return !this.trusted ? "untrusted" : waits ? "always" : "ifReady";
  }

  /** Undefined for a document that is no file, and for a template. */
  private async served(uri: string): Promise<readonly [file: string, settings: Settings] | undefined> {
    const file = fileOf(uri);
    return file === undefined || isTemplateFile(file) ? undefined : [file, await this.settings.of(file)];
  }

  private async findings(uri: string, pause: Pause, fixes: WantedFixes): Promise<readonly Finding[]> {
    const [file, settings] = (await this.served(uri)) ?? [];
    if (!file) return [];
    return this.analysis.selection.shownInEditor(await this.analysis.findings(file, { ...settings, pause }, fixes));
  }
}
