import * as vscode from "vscode";
import {
  type Choices,
  detailRequest,
  type ExplainParams,
  explainRequest,
  type Report,
} from "../../../server/src/protocol";
import { type Place, positionParams } from "../documents";
import type { Server } from "../server";
import { Anchor } from "./anchor";
import type { PanelState, Tab } from "./messages";

const PAUSE_IN_TYPING_MS = 120;

/** Why a report is no answer; undefined for one that is. An error from the database comes with its SQL, and is one. */
function faultOf(report: Report | null | undefined): string | undefined {
  if (!report) return "The code here can't be read as a query.";
  if (report.status === "unknown") return `Querysight can't tell the SQL: ${report.reason}`;
  if (report.isBroken) return "The query has a syntax error.";
  return report.error && report.statements.length === 0 ? `${report.error.type}: ${report.error.message}` : undefined;
}

/** What the panel shows: the query that it follows, and the latest answers about it. */
export class LiveQuery implements vscode.Disposable {
  state: PanelState = { problems: 0, pinned: false, choices: {}, tab: "result", busy: false };
  private anchor: Anchor | undefined;
  /** Only the latest update's answers are shown. The requests of those before it are cancelled. */
  private latest = new vscode.CancellationTokenSource();
  private timer: NodeJS.Timeout | undefined;
  /** Where the cursor went, until an update has dealt with it. */
  private cursor: Place | undefined;
  /** Whether any code has changed since the report was given. */
  private isEdited = false;
  private isOutdated = false;
  /** Whether the user asked for the query that is shown, as it now stands. */
  isExplicit = false;

  constructor(
    private readonly server: Server,
    private readonly render: () => void,
  ) {}

  get place(): Place | undefined {
    return this.anchor?.place;
  }

  /** Whether the report's regions still fit the code. */
  get isCurrent(): boolean {
    return !this.isEdited;
  }

  /** Whether the open tab is about the code as it is now. */
  get isSettled(): boolean {
    return !this.isOutdated;
  }

  /** On the user's command. */
  async show(place: Place): Promise<void> {
    clearTimeout(this.timer);
    this.cursor = place;
    this.isOutdated = true;
    await this.update(true);
  }

  cursorMoved(place: Place): void {
    if (this.state.pinned) return;
    this.cursor = place;
    // What was on its way is dropped, and has to be asked for again if the cursor is on no query.
    this.isOutdated ||= this.state.busy;
    this.schedule();
  }

  /** Any file may hold a model. */
  edited(change: vscode.TextDocumentChangeEvent): void {
    this.anchor?.follow(change);
    this.isEdited = true;
    this.refresh();
  }

  /** The query may now be another than the one that the user asked for. */
  refresh(): void {
    this.isExplicit = false;
    this.isOutdated = true;
    this.schedule();
  }

  pin(pinned: boolean): void {
    this.set({ pinned });
  }

  choose(choices: Choices): void {
    this.set({ choices });
    this.isOutdated = true;
    this.schedule();
  }

  openTab(tab: Tab): void {
    this.set({ tab, detail: undefined });
    this.isOutdated = true;
    void this.update(false);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.latest.cancel();
  }

  private set(change: Partial<PanelState>): void {
    this.state = { ...this.state, ...change };
    this.render();
  }

  private schedule(): void {
    this.dispose();
    this.timer = setTimeout(() => void this.update(false), PAUSE_IN_TYPING_MS);
  }

  private async update(isCommand: boolean): Promise<void> {
    this.latest.cancel();
    const { token } = (this.latest = new vscode.CancellationTokenSource());
    try {
      const place = await this.updateReport(isCommand, token);
      if (place) await this.complete(place, token);
    } catch (error) {
      if (token.isCancellationRequested) return;
      this.server.log.error(String(error));
      this.set({ stale: "The language server didn't answer. Try Querysight: Restart." });
    }
    if (!token.isCancellationRequested && this.state.busy) this.set({ busy: false });
  }

  /** The names that inputs and branches go by mean something else in another file. */
  private choicesFor({ document }: Place): Choices {
    const { choices } = this.state;
    return document === this.anchor?.document ? choices : { ...choices, inputs: undefined, flipped: undefined };
  }

  private params(place: Place, explicit: boolean, wait: boolean): ExplainParams {
    return { ...positionParams(place), choices: this.choicesFor(place), explicit, wait };
  }

  /** Gives the place that the report is about, unless there is nothing more to do. */
  private async updateReport(isCommand: boolean, token: vscode.CancellationToken): Promise<Place | undefined> {
    const { cursor, anchor } = this;
    // Even within one statement, the cursor may have moved to another query than the one that the user asked for.
    const explicitAt = (place: Place): boolean => (place === cursor ? isCommand : this.isExplicit);
    const ask = (place: Place): Promise<Report | null> =>
      this.server.ask(explainRequest, this.params(place, explicitAt(place), false), token);
    const atCursor = cursor && (await ask(cursor));
    const place = atCursor ? cursor : this.isOutdated && !anchor?.document.isClosed ? anchor?.place : undefined;
    const report = atCursor ?? (place && (await ask(place)));
    if (token.isCancellationRequested) return undefined;
    this.cursor = undefined;
    if (!place) return undefined;

    const isSame = !atCursor || anchor?.overlaps(place.document, atCursor.region) === true;
    const [fault, shown] = [faultOf(report), this.state.report];
    const keepsLast = fault !== undefined && isSame && this.isEdited && !(isCommand && atCursor) && !faultOf(shown);
    this.isExplicit = explicitAt(place);
    const problems = report && report.status !== "unknown" ? report.findings.length : 0;
    if (keepsLast || !report) {
      this.set({ stale: fault, problems });
      return this.state.tab === "problems" ? place : undefined;
    }
    const choices = this.choicesFor(place);
    this.anchor = new Anchor(place, report.region);
    this.isEdited = false;
    this.set({ report, problems, choices, stale: undefined, detail: isSame ? this.state.detail : undefined });
    return place;
  }

  /** Brings what takes longer: the rows of a database that is still starting, and the open tab. */
  private async complete(place: Place, token: vscode.CancellationToken): Promise<void> {
    const params = this.params(place, this.isExplicit, true);
    const { report, tab } = this.state;
    if (report?.status !== "unknown" && report?.pending) {
      this.set({ busy: true });
      const withRows = await this.server.ask(explainRequest, params, token);
      if (token.isCancellationRequested) return;
      if (withRows) this.set({ report: withRows });
    }
    if (tab !== "result") {
      this.set({ busy: true });
      const detail = await this.server.ask(detailRequest, { ...params, kind: tab }, token);
      if (token.isCancellationRequested) return;
      this.set({ detail });
    }
    this.isOutdated = false;
  }
}
