import { isCacheAllowed } from "../scratch/cache-folder";
import type { AnswerContext, CompletionList, Detail, DiskChange, FileOptions, Finding, FixedFile } from "./api";
import type { FunctionReport, InContext, JsonAnswer, Lines, Position, ProjectReport, QueryOptions } from "./api";
import type { CacheOptions, Checked, Evidence, PlanReport, FindingFilter, RequestTarget, Routes } from "./api";
import type { Region, Report, RuleDescription, Vendor, WantedFixes, ZoneHint } from "./api";
import type { PageDigest, ReachQuestion, Route, SiteFacts, Unexplained } from "./api";
import type { DiffChoices, FindChoices, Found, SqlDiff } from "./api";
import type { FieldReferences, FieldRename, FieldTarget, Refusal, Renameable, SinceQuestion } from "./api";
import type { PageFindings, PageQuestion } from "./api";
import type { ModelStatus } from "./api";
import { checkFile, recall, type Request } from "./cache/check-file";
import { FindingsCache } from "./cache/findings-cache";
import { midMonth, parseInstant, parseZone } from "./clock";
import { completionsAt, definitionAt } from "./completion";
import type { CompileOptions } from "./options";
import { scopeAt } from "./details/enclosing-scope";
import { jsonAnswers } from "./json-answers";
import {
  type CheckOptions,
  findings,
  type Levels,
  PAGE_RULES,
  parseLevels,
  ruleLink,
  RULES,
  withSafeFixes,
} from "./rules";
import { Selection } from "./selection";
import { withShownFixes } from "./selection/shown-fixes";
import { projectReport, statusOf, vendorOf } from "./status";
import { zoneHints } from "./time-zones/hints";
import { placeExpression } from "./workspace/expression";
import { queryRegions } from "./workspace/whole-file";
import { startDatabases } from "./run/start-databases";
import { Workspace, type WorkspaceListener } from "./workspace/workspace";

/** `check`, `models` and `--json` need no reports, so their code is loaded on first use. */
const reports = (): Promise<typeof import("./position-reports")> => import("./position-reports");
const requests = (): Promise<typeof import("./requests")> => import("./requests");
const review = (): Promise<typeof import("./review")> => import("./review");

function parsed<Options extends FileOptions>(
  options: Options,
): Omit<Options, "now" | "zone"> & Pick<CompileOptions, "now" | "zone"> {
  const { now, zone, isMidMonth } = options;
  return {
    ...options,
    now: isMidMonth ? midMonth() : now === undefined ? undefined : parseInstant(now),
    zone: zone === undefined ? undefined : parseZone(zone),
  };
}

const overlap = (a: Lines, b: Lines): boolean => a.line <= b.endLine && b.line <= a.endLine;

function fixFilter(wanted: WantedFixes): CheckOptions["wantsFix"] {
  if (wanted === "none") return undefined;
  return (finding, isSafe) => (typeof wanted === "string" ? wanted === "all" || isSafe : overlap(finding, wanted));
}

function requestOf(file: string, options: FileOptions, fixes: WantedFixes): Request {
  return { file, options, fixes, parsed: { ...parsed(options), wantsFix: fixFilter(fixes) } };
}

export interface AnalysisOptions extends WorkspaceListener {
  /** Every file belongs to this project. */
  readonly root?: string;
  /** Keeps findings on disk, unless `QUERYSIGHT_NO_CACHE` is set. A project uses them until one of its files changes. */
  readonly cache?: CacheOptions;
}

/**
 * All that a front end can ask. It is told of edits, and answers with plain data from `api.ts`: no syntax tree, project or
 * database ever leaves it. Nothing is loaded or started before a question needs it.
 */
export class Analysis {
  static readonly rules: readonly RuleDescription[] = RULES.map(({ id, summary, severity }) => ({
    id,
    summary,
    severity,
  }));

  /** The ids of the rules for which pages are traced. */
  static readonly pageRules = PAGE_RULES;

  readonly selection: Selection;
  private readonly workspace: Workspace;

  constructor({ root, cache, ...listener }: AnalysisOptions = {}) {
    this.workspace = new Workspace(root, listener);
    this.selection = new Selection(this.workspace.files);
    if (cache && isCacheAllowed(process.env)) this.workspace.cache = new FindingsCache(cache);
  }

  /** Whether the text will do as the option `zone`. One that doesn't is ignored. */
  static isZone(text: string): boolean {
    return parseZone(text) !== undefined;
  }

  /** Whether the text will do as the option `now`. One that doesn't is ignored. */
  static isInstant(text: string): boolean {
    return parseInstant(text) !== undefined;
  }

  /** Reads a table of rules and levels for the option `levels`. `source` names it in the problems. */
  static readLevels(table: unknown, source: string): { readonly levels: Levels; readonly problems: readonly string[] } {
    return parseLevels(table, source);
  }

  /** The address of a rule's section in the manual on this machine. */
  static ruleLink(id: string): string {
    return ruleLink(id);
  }

  // Changes

  /** Gives a file an unsaved text, or with undefined the disk's again. True if only the insides of functions changed. */
  edit(file: string, text: string | undefined): boolean {
    return this.workspace.edit(file, text);
  }

  changedOnDisk(file: string): void {
    this.workspace.changedOnDisk(file);
  }

  /** For a change that can't be told file by file, such as a folder that was moved. */
  forgetProjects(): void {
    this.workspace.forgetProjects();
  }

  /** From now on, keeps track of what is read. The result tells what has changed of that since it was last called. */
  trackDisk(): () => DiskChange[] {
    return this.workspace.trackDisk();
  }

  /** Starts the embedded databases that a question will need, while the project is read. */
  startDatabase(options: QueryOptions): void {
    startDatabases(this.workspace, options);
  }

  /** Does ahead of time what the first hover in a file would wait for. */
  async prepare(file: string, options: FileOptions): Promise<void> {
    const vendor = await this.vendor(file, options);
    if (vendor === undefined) return;
    this.workspace.scratch.warmUp(vendor);
    await reports();
  }

  /** Writes the cache and stops the databases. */
  close(): Promise<void> {
    return this.workspace.close();
  }

  // Queries and functions. Each answer is undefined where the position has none. `width` is that of a line of SQL.

  /**
   * Gives some code the scratchpad's names, in the project of a folder. The result is the position of its last statement,
   * for any question below, and holds until the next call for that folder.
   */
  expression(code: string, folder: string, options: FileOptions): Promise<Position> {
    return placeExpression(this.workspace, code, folder, parsed(options));
  }

  async explain(position: Position, options: QueryOptions, width: number): Promise<Report | undefined> {
    return (await reports()).queryReport(this.workspace, position, parsed(options), width);
  }

  /** As `explain`, but also on an underlined part of a query, and silent about a chain that may not be Django's. */
  async hover(position: Position, options: QueryOptions, width: number): Promise<Report | undefined> {
    return (await reports()).hoverReport(this.workspace, position, parsed(options), width);
  }

  async trace(position: Position, options: QueryOptions): Promise<FunctionReport | undefined> {
    return (await reports()).functionReport(this.workspace, position, parsed(options));
  }

  /** The lines of `--json`, one for each position. `whyNone` gives the reason for a position without an answer. */
  jsonAnswers(
    subject: "query" | "function",
    positions: readonly Position[],
    options: QueryOptions,
    whyNone: (position: Position) => string,
  ): AsyncGenerator<JsonAnswer> {
    return jsonAnswers(this.workspace, subject, positions, parsed(options), whyNone);
  }

  /** Names the function around a position, by a name that outlasts edits. */
  async scopeAt(position: Position, options: FileOptions): Promise<AnswerContext["scope"] | undefined> {
    const file = await this.workspace.open(position.file, parsed(options));
    return file && scopeAt(file, position);
  }

  /** As `explain`, with the Python behind each clause, the reasons for joins, and what the user may choose. */
  async explainInContext(
    position: Position,
    options: QueryOptions,
    width: number,
  ): Promise<InContext<Report> | undefined> {
    return (await reports()).queryInContext(this.workspace, position, parsed(options), width);
  }

  /** As `trace`, with each statement in full, and what the user may choose. */
  async traceInContext(
    position: Position,
    options: QueryOptions,
    width: number,
  ): Promise<InContext<FunctionReport> | undefined> {
    return (await reports()).functionInContext(this.workspace, position, parsed(options), width);
  }

  /** The plans of a query at real size, and the indexes that were tried for it. The option `plan` gives the sizes. */
  async plan(position: Position, options: QueryOptions): Promise<PlanReport | undefined> {
    const detail = await this.detail("plan", position, options);
    return detail?.kind === "plan" ? detail : undefined;
  }

  /** Starts the database for plans, unless the sizes of the tables in the file's project are wrong. Then it gives their fault. */
  async preparePlans(file: string, options: QueryOptions): Promise<string | undefined> {
    return (await import("./plans")).preparePlans(this.workspace, file, parsed(options));
  }

  async detail(kind: Detail["kind"], position: Position, options: QueryOptions): Promise<Detail | undefined> {
    return (await reports()).detailOf(kind, this.workspace, position, parsed(options));
  }

  // Requests. They are answered by a second reading of the project, as a running site.

  /** With `width`, each statement is in full. */
  async traceRequest(target: RequestTarget, options: QueryOptions, width?: number): Promise<FunctionReport> {
    return (await requests()).requestReport(this.workspace, target, parsed(options), width);
  }

  /** The same, with its line of `--json`. */
  async requestAnswer(
    target: RequestTarget,
    options: QueryOptions,
  ): Promise<{ readonly report: FunctionReport; readonly json: string }> {
    return (await requests()).requestAnswer(this.workspace, target, parsed(options));
  }

  /** The same as an editor shows it beside the code: by the lines behind each statement. */
  async pageDigest(target: RequestTarget, options: QueryOptions, width: number): Promise<PageDigest | Unexplained> {
    return (await import("./requests/digest")).pageDigest(this.workspace, target, parsed(options), width);
  }

  /** For each template or class, the routes that are likely to reach it, the likeliest first. */
  async routesReaching(question: ReachQuestion, options: FileOptions): Promise<Route[][]> {
    return (await import("./requests/digest")).routesReaching(this.workspace, question, parsed(options));
  }

  /** Whether the requests of a file's project can be followed. This one takes no second reading. */
  async site(file: string, options: FileOptions): Promise<SiteFacts> {
    return (await import("./requests/site-facts")).siteFacts(this.workspace, file, parsed(options));
  }

  /** The routes of the project that a folder belongs to. */
  async routes(folder: string, options: FileOptions): Promise<Routes> {
    return (await requests()).listRoutes(this.workspace, folder, parsed(options));
  }

  /** What only the trace of a whole page shows, on sample data. It takes as long as those traces. Never rejects. */
  async pageFindings(question: PageQuestion, options: FileOptions, fixes: WantedFixes = "none"): Promise<PageFindings> {
    const request = requestOf(question.folder, options, fixes);
    return (await import("./pages")).pageFindings(this.workspace, question, request);
  }

  /** The files after the safe fixes of those findings, as far as they are `shown`. Nothing is written. */
  async withSafePageFixes(
    question: PageQuestion,
    options: FileOptions,
    shown: FindingFilter,
  ): Promise<ReadonlyMap<string, FixedFile>> {
    const request = requestOf(question.folder, options, "safe");
    return (await import("./pages")).withSafePageFixes(this.workspace, question, request, shown);
  }

  // Files

  async findings(file: string, options: FileOptions, fixes: WantedFixes = "none"): Promise<Finding[]> {
    const { workspace } = this;
    const request = requestOf(file, options, fixes);
    if (options.cache === false || !workspace.isRecording(file, request.parsed))
      return findings(workspace, file, request.parsed);
    return [...(recall(workspace, request) ?? (await checkFile(workspace, request))).findings];
  }

  /** As `findings`, for a command that goes through many files once: what only this one needed is then freed. */
  async check(file: string, options: FileOptions, fixes: WantedFixes): Promise<Checked> {
    const request = requestOf(file, options, fixes);
    const known = recall(this.workspace, request);
    if (known) return known;
    const once = { ...request, parsed: { ...request.parsed, isOnce: true } };
    return this.workspace.once(file, once.parsed, () => checkFile(this.workspace, once));
  }

  /** What `check` would give, if the cache has it. No project is loaded. */
  recall(file: string, options: FileOptions, fixes: WantedFixes): Checked | undefined {
    return recall(this.workspace, requestOf(file, options, fixes));
  }

  /** Gives what leaves out the findings that a commit had already. Throws where git can't tell. */
  async newSince(question: SinceQuestion, options: FileOptions): Promise<FindingFilter> {
    const { newSince } = await import("./selection/since");
    return newSince(this.workspace, question, (file) => requestOf(file, options, "none"));
  }

  /** Adds to the cache what a helper thread has sent about a file that `recall` did not have. */
  remember(evidence: Evidence): void {
    this.workspace.cache?.add(evidence);
  }

  /** The file's text after all of its safe fixes, or those of the findings that are `shown`. Nothing is written. */
  async withSafeFixes(file: string, options: FileOptions, shown?: FindingFilter): Promise<FixedFile> {
    if (shown) return withShownFixes(this.workspace, file, parsed(options), shown);
    return withSafeFixes(this.workspace, file, parsed(options));
  }

  /** The zone that each Trunc, Extract and date lookup on these lines works in. */
  async zoneHints(file: string, lines: Lines, options: FileOptions): Promise<ZoneHint[]> {
    const enters: CheckOptions["enters"] = ({ start, end }, { source }) =>
      overlap(source.region({ file: source.file, start, end }), lines);
    const hints = await zoneHints(this.workspace, file, { ...parsed(options), enters });
    return hints.filter(({ region: { endLine } }) => overlap({ line: endLine, endLine }, lines));
  }

  /** The outermost query of each statement that has one. */
  async queries(file: string, options: FileOptions): Promise<Region[]> {
    return queryRegions(this.workspace, file, parsed(options));
  }

  async completions(position: Position, options: FileOptions): Promise<CompletionList | undefined> {
    const file = await this.workspace.open(position.file, parsed(options));
    return file && completionsAt(file, position);
  }

  /** Where the project defines the field, annotation, lookup or transform at a position. */
  async definition(position: Position, options: FileOptions): Promise<Region | undefined> {
    const file = await this.workspace.open(position.file, parsed(options));
    const offset = file?.source.offset(position.line, position.column ?? 1);
    return file && offset !== undefined ? definitionAt(file, offset) : undefined;
  }

  // All the queries of the project that a file belongs to. Bad input throws a `ReviewError`.

  /** The lines that can send a statement, as a log or a monitor prints it. */
  async find(sql: string, file: string, options: FileOptions & FindChoices): Promise<Found> {
    return new (await review()).Review(this.workspace, file, options).find(sql, options);
  }

  /** The queries whose SQL differs between a commit and the working tree. */
  async diff(ref: string, file: string, options: FileOptions & DiffChoices): Promise<SqlDiff> {
    return new (await review()).Review(this.workspace, file, options).diff(ref, options);
  }

  /** The life of a thread that one of the two has started, with `review` in its data. */
  static async serveReviewThread(listener: WorkspaceListener): Promise<void> {
    await (await review()).compileBatches(listener);
  }

  // A model's fields

  async references(target: FieldTarget, options: FileOptions): Promise<FieldReferences | Refusal> {
    return (await import("./references")).referencesTo(this.workspace, target, parsed(options));
  }

  /** Undefined where the position has no field. */
  async renameable(position: Position, options: FileOptions): Promise<Renameable | Refusal | undefined> {
    return (await import("./references")).renameableAt(this.workspace, position, parsed(options));
  }

  /** Nothing is written. */
  async rename(target: FieldTarget, name: string, options: FileOptions): Promise<FieldRename | Refusal> {
    return (await import("./references")).renameOf(this.workspace, target, name, parsed(options));
  }

  // Projects. Each is named by a file that belongs to it, or would if it existed.

  /** The database that a file's queries are compiled for. Undefined outside a Django project. */
  async vendor(file: string, options: FileOptions): Promise<Vendor | undefined> {
    return vendorOf(this.workspace, file, parsed(options));
  }

  async project(file: string, options: FileOptions): Promise<ProjectReport> {
    return projectReport(this.workspace, file, parsed(options));
  }

  async models(file: string, options: FileOptions): Promise<readonly ModelStatus[]> {
    return (await statusOf(this.workspace, file, parsed(options))).models;
  }

  /** What `models --json` prints: all that was found, with each model's fields. */
  async projectJson(file: string, options: FileOptions): Promise<string> {
    return JSON.stringify(await statusOf(this.workspace, file, parsed(options)));
  }
}
