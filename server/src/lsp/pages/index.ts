import { readFileSync } from "node:fs";
import type { CodeAction, CodeActionParams, CodeLens, Diagnostic, FileEvent } from "vscode-languageserver";
import { FileChangeType, type TextDocumentPositionParams } from "vscode-languageserver";
import { Analysis } from "../../analysis";
import { type Finding, isTemplateFile, type Route } from "../../analysis/api";
import type { PageHover } from "../../protocol";
import { diagnosticOf, quickFixes } from "../diagnostics";
import { fileOf, linesOf, positionOf } from "../positions";
import type { SettingsStore } from "../settings";
import { mayChangePages } from "../watching";
import { Background, type BackgroundOptions } from "./background";
import { PageHovers } from "./hovers";
import { type LensData, lensesIn, titled } from "./lenses";
import { mayServePages } from "./outline";
import { RequestAnswers } from "./panel";
import { shifted } from "./shift";
import { type Site, Snapshot } from "./snapshot";

/** Longer than that of other diagnostics, since an edit outside a function has the whole site read again. */
const PAUSE_IN_TYPING_MS = 600;
/** How many of the open files are checked after a change. The others are once they come into view. */
const MOST_FILES_AHEAD = 2;

export interface PagesOptions extends BackgroundOptions {
  readonly isTrusted: () => boolean;
  /** Absent where the editor can't be told to ask for its lenses again. */
  readonly refreshLenses?: () => void;
  /** The diagnostics of a file's pages are new. */
  readonly publish: (uri: string) => void;
}

function isSaved(file: string, text: string | undefined): boolean {
  try {
    return readFileSync(file, "utf8") === text;
  } catch {
    return false;
  }
}

/** Two pages may give the same finding. */
function distinct(findings: readonly Finding[]): Finding[] {
  const keyOf = ({ rule, line, column }: Finding): string => `${rule} ${line} ${column}`;
  return findings.filter((each, at) => findings.findIndex((other) => keyOf(other) === keyOf(each)) === at);
}

/** What the editor shows of whole pages: lenses, hovers and diagnostics. All tracing is left to a thread. */
export class Pages {
  readonly requests: RequestAnswers;
  readonly background: Background;
  private snapshot: Snapshot;
  /** The open documents that may serve pages, the one used last at the end, with their latest diagnostics. */
  private readonly open = new Map<string, readonly Diagnostic[]>();
  /** By root. They may be those of an earlier snapshot, which place lenses well enough. */
  private readonly routes = new Map<string, readonly Route[]>();

  constructor(
    private readonly analysis: Analysis,
    private readonly settings: SettingsStore,
    private readonly options: PagesOptions,
  ) {
    this.background = new Background(options);
    this.snapshot = new Snapshot(this.background, 0);
    this.requests = new RequestAnswers(analysis, settings, this.background, options.isTrusted);
  }

  /** Undefined: the document is closed. */
  edited(uri: string, file: string, text: string | undefined): void {
    if (!file.endsWith(".py") && !isTemplateFile(file)) return;
    const before = this.background.textOf(file);
    const diagnostics = shifted(this.open.get(uri) ?? [], before ?? "", text ?? "");
    this.background.edit(file, text);
    this.open.delete(uri);
    this.snapshot.checked.delete(uri);
    if (text !== undefined && mayServePages(file, text)) this.open.set(uri, diagnostics);
    const isSame = before === undefined || text === undefined ? isSaved(file, before ?? text) : before === text;
    if (!isSame) this.outdate();
    else if (this.open.has(uri)) this.check(this.snapshot, [uri]);
  }

  /** Says whether any page may have changed. */
  changedOnDisk(changes: readonly FileEvent[]): boolean {
    // The editor's text stands in front of a file that is saved.
    const isHidden = ({ uri, type }: FileEvent): boolean =>
      type === FileChangeType.Changed && this.background.textOf(fileOf(uri) ?? "") !== undefined;
    const telling = changes.filter((change) => !isHidden(change) && mayChangePages(change));
    if (telling.length === 0) return false;
    this.background.changedOnDisk(telling);
    this.outdate();
    return true;
  }

  /** Forgets all answers, and works them out again once typing pauses. */
  outdate(): void {
    this.snapshot.end();
    const snapshot = (this.snapshot = new Snapshot(this.background, PAUSE_IN_TYPING_MS));
    void snapshot.quiet.then(() => !snapshot.hasEnded && this.routes.size > 0 && this.options.refreshLenses?.());
    // An underline that the change has mended must go, in view or not.
    const isDue = (uri: string, at: number): boolean => at < MOST_FILES_AHEAD || this.diagnostics(uri).length > 0;
    this.check(snapshot, [...this.open.keys()].reverse().filter(isDue));
  }

  close(): Promise<void> {
    this.snapshot.end();
    return this.background.stop();
  }

  diagnostics(uri: string): readonly Diagnostic[] {
    return this.open.get(uri) ?? [];
  }

  async hover(params: TextDocumentPositionParams): Promise<PageHover | null> {
    const [{ uri }, position] = [params.textDocument, positionOf(params)];
    this.seen(uri);
    if (!position || !this.open.has(uri)) return null;
    return this.hoversOf(this.snapshot, uri, position.file).at(position, () => this.siteOf(position.file));
  }

  async lenses(uri: string): Promise<CodeLens[]> {
    this.seen(uri);
    const file = this.open.has(uri) ? fileOf(uri) : undefined;
    const site = file?.endsWith(".py") && (await this.settings.of(file)).requestLens && (await this.siteOf(file));
    if (!file || !site) return [];
    const listed = this.listRoutes(site).catch(this.options.log);
    if (!this.options.refreshLenses) await listed;
    return lensesIn(uri, file, this.background.textOf(file) ?? "", this.routes.get(site.root) ?? []);
  }

  async resolve(lens: CodeLens, signal: AbortSignal): Promise<CodeLens> {
    const { page } = (lens.data ?? {}) as Partial<LensData>;
    const site = page && (await this.siteOf(fileOf(page.uri)));
    if (!page) return lens;
    return titled(lens, site && (await this.latest((snapshot) => snapshot.digest(site, page), signal)));
  }

  /** A fix is proved by tracing its pages again, so that is done only for a diagnostic that the user is on. */
  async codeActions({ textDocument: { uri }, context }: CodeActionParams, signal: AbortSignal): Promise<CodeAction[]> {
    this.seen(uri);
    const asked = this.diagnostics(uri).find(({ message }) =>
      context.diagnostics.some((each) => each.message === message),
    );
    const file = fileOf(uri);
    const site = asked && (await this.siteOf(file));
    if (!site || file === undefined) return [];
    const lines = linesOf(asked.range);
    const found = await this.latest((snapshot) => snapshot.findings(site, file, lines), signal);
    return distinct(found ?? []).flatMap((finding) => quickFixes(uri, finding));
  }

  /** The protocol doesn't say which documents are in view, but an editor asks only about those. */
  private seen(uri: string): void {
    const diagnostics = this.open.get(uri);
    if (!diagnostics) return;
    this.open.delete(uri);
    this.open.set(uri, diagnostics);
    this.check(this.snapshot, [uri]);
  }

  /** Undefined where nothing may be traced unasked. */
  private async siteOf(file: string | undefined): Promise<Site | undefined> {
    if (file === undefined || !this.options.isTrusted()) return undefined;
    const settings = await this.settings.of(file);
    const { root, isTraceable } = await this.analysis.site(file, settings);
    return isTraceable ? { root, settings } : undefined;
  }

  private hasPageRules({ settings: { levels } }: Site, file: string): boolean {
    const { off } = this.analysis.selection.settings([file]);
    return Analysis.pageRules.some((rule) => (levels?.has(rule) ? levels.get(rule) !== "off" : !off.includes(rule)));
  }

  private hoversOf(snapshot: Snapshot, uri: string, file: string): PageHovers {
    return new PageHovers(snapshot, uri, file, this.background.textOf(file) ?? "");
  }

  /** Asks again for as long as changes overtake the answer. */
  private async latest<Answer>(ask: (snapshot: Snapshot) => Promise<Answer>, signal?: AbortSignal): Promise<Answer> {
    for (;;) {
      const { snapshot } = this;
      const answer = await ask(snapshot);
      if (snapshot === this.snapshot || signal?.aborted) return answer;
    }
  }

  private async listRoutes(site: Site): Promise<void> {
    const routes = await this.latest((snapshot) => snapshot.routes(site));
    const keyOf = (list: readonly Route[] = []): string => JSON.stringify(list.map(({ view, url }) => [view, url]));
    if (!routes) return;
    const isNew = keyOf(routes) !== keyOf(this.routes.get(site.root));
    this.routes.set(site.root, routes);
    if (isNew) this.options.refreshLenses?.();
  }

  private check(snapshot: Snapshot, uris: readonly string[]): void {
    const checkAll = async (): Promise<void> => {
      await snapshot.quiet;
      for (const uri of uris) if (!snapshot.hasEnded) await this.checkFile(snapshot, uri);
    };
    checkAll().catch(this.options.log);
  }

  private async checkFile(snapshot: Snapshot, uri: string): Promise<void> {
    const file = this.open.has(uri) ? fileOf(uri) : undefined;
    if (file === undefined || snapshot.checked.has(uri)) return;
    snapshot.checked.add(uri);
    const site = await this.siteOf(file);
    const isWanted = site !== undefined && this.hasPageRules(site, file);
    const isInFront = [...this.open.keys()].slice(-MOST_FILES_AHEAD).includes(uri);
    if (isWanted && isInFront) this.hoversOf(snapshot, uri, file).prepare(site).catch(this.options.log);
    const found = isWanted ? await snapshot.findings(site, file, "none") : [];
    if (snapshot.hasEnded || !this.open.has(uri)) return;
    const hadSome = this.diagnostics(uri).length > 0;
    this.open.set(uri, this.analysis.selection.shownInEditor(distinct(found ?? [])).map(diagnosticOf));
    if (hadSome || this.diagnostics(uri).length > 0) this.options.publish(uri);
  }
}
