import type { CodeLens, Hover, InlayHint, Range, TextDocumentPositionParams } from "vscode-languageserver";
import type { Position, Vendor } from "../analysis/answers";
import { holds } from "../analysis/regions";
import { detailOf } from "../analysis/details/detail";
import { explain } from "../analysis/explain";
import type { ExplainOptions } from "../analysis/options";
import { reportOf } from "../analysis/report/report";
import { exampleQuery, fixturesOf, statusOf, vendorOf } from "../analysis/status";
import type { OpenFile } from "../analysis/workspace/open-project";
import type { Workspace } from "../analysis/workspace/workspace";
import type { Detail, DetailParams, ExplainParams, ProjectSummary, Report } from "../protocol";
import { codeLenses, inlayHints } from "./annotations";
import { HOVER_ROWS, HOVER_WIDTH, hoverMarkdown } from "./hover";
import { fileOf, positionOf, rangeOf } from "./positions";
import { type Settings, type SettingsStore, withClock } from "./settings";
import { statusMarkdown } from "./status";

const PANEL_ROWS = 1000;
const PANEL_WIDTH = 72;

type Options = Settings & ExplainOptions;

/** The answer to each of the editor's requests. */
export class Answers {
  constructor(
    private readonly workspace: Workspace,
    private readonly settings: SettingsStore,
    /** In an untrusted workspace nothing is run. */
    public trusted: boolean,
  ) {}

  async hover(params: TextDocumentPositionParams): Promise<Hover | null> {
    const position = positionOf(params);
    if (!position) return null;
    const settings = await this.settings.of(position.file);
    const options: Options = { ...settings, findings: "proven", limit: HOVER_ROWS, run: this.run(false) };
    const report = (await this.report(position, options, HOVER_WIDTH)) ?? (await this.underlined(position, options));
    return (
      report && {
        contents: { kind: "markdown", value: hoverMarkdown(report, position) },
        range: rangeOf(report.region),
      }
    );
  }

  explain(params: ExplainParams): Promise<Report | null> {
    return this.forPanel(params, (position, options) =>
      this.report(position, { ...options, inFull: true, findings: "listed" }, PANEL_WIDTH),
    );
  }

  detail(params: DetailParams): Promise<Detail | null> {
    return this.forPanel(params, (position, options) => detailOf(params.kind, this.workspace, position, options));
  }

  async inlayHints(uri: string, { start, end }: Range): Promise<InlayHint[]> {
    const file = await this.open(uri, "inlayHints");
    return file ? inlayHints(file).filter(({ position: { line } }) => start.line <= line && line <= end.line) : [];
  }

  async codeLenses(uri: string): Promise<CodeLens[]> {
    const file = await this.open(uri, "codeLens");
    return file ? codeLenses(file, uri) : [];
  }

  /** Answers about an offset in a file. */
  async at<Answer>(
    params: TextDocumentPositionParams,
    answer: (file: OpenFile, offset: number) => Answer,
  ): Promise<Answer | null> {
    const file = await this.open(params.textDocument.uri);
    const offset = file?.source.offset(params.position.line + 1, params.position.character + 1);
    return file && offset !== undefined ? answer(file, offset) : null;
  }

  async vendor(uri: string): Promise<Vendor | null> {
    const file = fileOf(uri);
    const vendor = file === undefined ? undefined : await vendorOf(this.workspace, file, await this.settings.of(file));
    // The editor asks as a file opens, so the first hover finds SQLite up.
    if (vendor === "sqlite" && this.trusted) void this.workspace.scratch.start(vendor);
    return vendor ?? null;
  }

  async project(uri: string): Promise<ProjectSummary | null> {
    const file = fileOf(uri);
    if (file === undefined) return null;
    const settings = await this.settings.of(file);
    const status = await statusOf(this.workspace, file, settings);
    return {
      root: status.root,
      markdown: statusMarkdown({ ...status, problems: [...settings.problems, ...status.problems] }),
      fixtures: await fixturesOf(this.workspace, file, settings),
      example: exampleQuery(status),
    };
  }

  private run(waits: boolean): ExplainOptions["run"] {
    return !this.trusted ? "untrusted" : waits ? "always" : "ifReady";
  }

  /** Undefined where the setting `feature` is off. */
  private async open(uri: string, feature?: "inlayHints" | "codeLens"): Promise<OpenFile | undefined> {
    const file = fileOf(uri);
    if (file === undefined) return undefined;
    const settings = await this.settings.of(file);
    return feature && !settings[feature] ? undefined : this.workspace.open(file, settings);
  }

  private async forPanel<Answer>(
    params: ExplainParams,
    ask: (position: Position, options: Options) => Promise<Answer | null | undefined>,
  ): Promise<Answer | null> {
    const position = positionOf(params);
    if (!position) return null;
    const { data, zone, now, inputs, flipped } = params.choices ?? {};
    const settings = withClock(await this.settings.of(position.file), zone, now);
    const options: Options = {
      ...settings,
      data: data ?? settings.data,
      flipped,
      inputs: new Map(inputs),
      allowsRawSql: params.explicit,
      limit: PANEL_ROWS,
      run: this.run(params.wait),
    };
    return (await ask({ ...position, orNearby: true }, options)) ?? null;
  }

  /** An underline on something that is no query itself, such as `Count(…)`, has the hover of its query, with the proof. */
  private async underlined(position: Position, options: Options): Promise<Report | null> {
    const nearby = { ...position, orNearby: true };
    const around = await explain(this.workspace, nearby, { ...options, run: "never" });
    const isUnderlined = around?.status !== "unknown" && around?.findings.some((each) => holds(each, position));
    return isUnderlined ? this.report(nearby, options, HOVER_WIDTH) : null;
  }

  private async report(position: Position, options: Options, width: number): Promise<Report | null> {
    const explanation = await explain(this.workspace, position, options);
    if (!explanation) return null;
    return reportOf({ ...explanation, problems: [...options.problems, ...explanation.problems] }, width);
  }
}
