import type {
  CodeAction,
  CodeActionParams,
  CodeLens,
  Diagnostic,
  Hover,
  InlayHint,
  Range,
  TextDocumentPositionParams,
} from "vscode-languageserver";
import type { Finding, Position, Region, Vendor } from "../analysis/answers";
import { holds } from "../analysis/regions";
import { explain } from "../analysis/explain";
import type { ExplainOptions } from "../analysis/options";
import { reportOf } from "../analysis/report/report";
import { findings } from "../analysis/rules";
import { exampleQuery, fixturesOf, statusOf, vendorOf } from "../analysis/status";
import type { OpenFile } from "../analysis/workspace/open-project";
import type { Pause, WholeFileOptions } from "../analysis/workspace/whole-file";
import type { Workspace } from "../analysis/workspace/workspace";
import { DJANGO_MENTION, type ProjectSummary, type Report } from "../protocol";
import { codeLenses, inlayHints } from "./annotations";
import { diagnosticOf, quickFixes, SOURCE } from "./diagnostics";
import { HOVER_ROWS, HOVER_WIDTH, hoverMarkdown } from "./hover";
import { PanelAnswers } from "./panel-answers";
import { fileOf, positionOf, rangeOf } from "./positions";
import type { Settings, SettingsStore } from "./settings";
import { statusMarkdown } from "./status";

type Options = Settings & ExplainOptions;

/** The answer to each of the editor's requests. */
export class Answers {
  readonly panel: PanelAnswers;

  constructor(
    private readonly workspace: Workspace,
    private readonly settings: SettingsStore,
    /** In an untrusted workspace nothing is run. */
    public trusted: boolean,
  ) {
    this.panel = new PanelAnswers(workspace, settings, (waits) => this.run(waits));
  }

  async hover(params: TextDocumentPositionParams, signal: AbortSignal): Promise<Hover | null> {
    const position = positionOf(params);
    if (!position) return null;
    const settings = await this.settings.of(position.file);
    const options: Options = { ...settings, findings: "proven", limit: HOVER_ROWS, run: this.run(false), signal };
    const report = (await this.report(position, options)) ?? (await this.underlined(position, options));
    if (!report || (report.status === "unknown" && !(await this.isDjango(position.file, settings)))) return null;
    return { contents: { kind: "markdown", value: hoverMarkdown(report, position) }, range: rangeOf(report.region) };
  }

  async inlayHints(uri: string, { start, end }: Range, pause: Pause): Promise<InlayHint[]> {
    const [file, settings] = (await this.served(uri)) ?? [];
    const enters: WholeFileOptions["enters"] = (statement, { source }) => {
      const { line, endLine } = source.region({ file: source.file, start: statement.start, end: statement.end });
      return line - 1 <= end.line && start.line <= endLine - 1;
    };
    const hints =
      file && settings?.inlayHints ? await inlayHints(this.workspace, file, { ...settings, pause, enters }) : [];
    return hints.filter(({ position: { line } }) => start.line <= line && line <= end.line);
  }

  async codeLenses(uri: string, pause: Pause): Promise<CodeLens[]> {
    const [file, settings] = (await this.served(uri)) ?? [];
    return file && settings?.codeLens ? codeLenses(this.workspace, file, { ...settings, pause }, uri) : [];
  }

  async diagnostics(uri: string, pause: Pause): Promise<Diagnostic[]> {
    return (await this.findings(uri, pause)).map(diagnosticOf);
  }

  async codeActions({ textDocument: { uri }, range, context }: CodeActionParams, pause: Pause): Promise<CodeAction[]> {
    if (!context.diagnostics.some(({ source }) => source === SOURCE)) return [];
    const isInRange = ({ line, endLine }: Region): boolean =>
      line - 1 <= range.end.line && range.start.line <= endLine - 1;
    return (await this.findings(uri, pause, isInRange)).flatMap((finding) => quickFixes(uri, finding));
  }

  /** Answers about an offset in a file. */
  async at<Answer>(
    params: TextDocumentPositionParams,
    answer: (file: OpenFile, offset: number) => Answer,
  ): Promise<Answer | null> {
    const served = await this.served(params.textDocument.uri);
    const file = served && (await this.workspace.open(...served));
    const offset = file?.source.offset(params.position.line + 1, params.position.character + 1);
    return file && offset !== undefined ? answer(file, offset) : null;
  }

  async vendor(uri: string): Promise<Vendor | null> {
    const served = await this.served(uri);
    const vendor = served && (await vendorOf(this.workspace, ...served));
    // The editor asks as a file opens, so the first hover finds SQLite up.
    if (vendor && this.trusted) this.workspace.scratch.warmUp(vendor);
    return vendor ?? null;
  }

  async project(uri: string): Promise<ProjectSummary | null> {
    const served = await this.served(uri);
    if (!served) return null;
    const [file, settings] = served;
    const status = await statusOf(this.workspace, file, settings);
    return {
      root: status.root,
      markdown: statusMarkdown({ ...status, problems: [...settings.problems, ...status.problems] }),
      fixtures: await fixturesOf(this.workspace, file, settings),
      database: (await this.workspace.open(file, settings))?.project.django.settings.database("default").file,
      example: exampleQuery(status),
    };
  }

  private run(waits: boolean): ExplainOptions["run"] {
    return !this.trusted ? "untrusted" : waits ? "always" : "ifReady";
  }

  /** Undefined for a document that is no file. */
  private async served(uri: string): Promise<readonly [file: string, settings: Settings] | undefined> {
    const file = fileOf(uri);
    return file === undefined ? undefined : [file, await this.settings.of(file)];
  }

  /** Other libraries have a `filter` too. */
  private async isDjango(file: string, settings: Settings): Promise<boolean> {
    if (await vendorOf(this.workspace, file, settings)) return true;
    return DJANGO_MENTION.test((await this.workspace.open(file, settings))?.locator.source.text ?? "");
  }

  private async findings(uri: string, pause: Pause, wantsFix?: Options["wantsFix"]): Promise<readonly Finding[]> {
    const [file, settings] = (await this.served(uri)) ?? [];
    return file ? findings(this.workspace, file, { ...settings, pause, wantsFix }) : [];
  }

  /** An underline on something that is no query itself, such as `Count(…)`, has the hover of its query, with the proof. */
  private async underlined(position: Position, options: Options): Promise<Report | null> {
    const nearby = { ...position, orNearby: true };
    const around = await explain(this.workspace, nearby, { ...options, run: "never" });
    const isUnderlined = around?.status !== "unknown" && around?.findings.some((each) => holds(each, position));
    return isUnderlined ? this.report(nearby, options) : null;
  }

  private async report(position: Position, options: Options): Promise<Report | null> {
    const explanation = await explain(this.workspace, position, options);
    if (!explanation) return null;
    return reportOf({ ...explanation, problems: [...options.problems, ...explanation.problems] }, HOVER_WIDTH);
  }
}
