import * as vscode from "vscode";
import {
  type Choices,
  type Context,
  detailRequest,
  type PageAddress,
  type QueryAnswer,
  type TraceAnswer,
} from "../../../server/src/protocol";
import type { Place } from "../documents";
import type { Server } from "../server";
import { Anchor, type SavedAnchor } from "./anchor";
import { ChoiceStore, type SavedChoices } from "./choice-store";
import { Follower } from "./follower";
import type { PanelState, Tab } from "./messages";
import { RequestFollower } from "./request-follower";
import { FUNCTION, QUERY } from "./subjects";

const PAUSE_IN_TYPING_MS = 120;
/** The trace of a request can't be given up once it has begun. */
const PAUSE_BEFORE_REQUEST_MS = 400;

/** What comes back after a reload of the window. */
export interface SavedPanel extends SavedChoices, Pick<PanelState, "pinned" | "tab" | "page"> {
  readonly query?: SavedAnchor;
  readonly traced?: SavedAnchor;
}

/** What the panel shows: the query and the function that it follows, and the latest answers about them. */
export class LiveQuery implements vscode.Disposable {
  private view: Omit<PanelState, "query" | "trace" | "page" | "choices"> = {
    problems: 0,
    pinned: false,
    tab: "result",
    busy: false,
  };
  private readonly chosen = new ChoiceStore();
  private readonly query: Follower<QueryAnswer>;
  /** It is updated only while its tab is open. */
  private readonly traced: Follower<TraceAnswer>;
  /** While there is one, the Trace tab shows it in place of a function. */
  private requested: RequestFollower | undefined;
  /** Only the latest update's answers are shown. The requests of those before it are cancelled. */
  private latest = new vscode.CancellationTokenSource();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly server: Server,
    private readonly render: () => void,
  ) {
    this.query = new Follower(QUERY, server, this.chosen);
    this.traced = new Follower(FUNCTION, server, this.chosen);
  }

  get state(): PanelState {
    const choices = this.chosen.in(this.context?.scope);
    const trace = (this.requested ?? this.traced).shown;
    return { ...this.view, choices, query: this.query.shown, trace, page: this.page };
  }

  get page(): PageAddress | undefined {
    return this.requested?.page;
  }

  get saved(): SavedPanel {
    const { pinned, tab } = this.view;
    const anchors = { query: this.query.anchor?.saved, traced: this.traced.anchor?.saved };
    return { pinned, tab, page: this.page, ...this.chosen.params, ...anchors };
  }

  get context(): Context | undefined {
    return this.front.shown.answer?.context;
  }

  get place(): Place | undefined {
    return this.frontFollower.anchor?.place;
  }

  /** Whether the user asked for what the open tab shows, as it now stands. */
  get isExplicit(): boolean {
    return this.frontRequest !== undefined || this.frontFollower.isExplicit;
  }

  /** Whether the regions in the open tab still fit the code. */
  get isCurrent(): boolean {
    return !this.front.isEdited;
  }

  /** Whether the open tab is about the code as it is now. */
  get isSettled(): boolean {
    return !this.front.isOutdated;
  }

  /** On the user's command. */
  explain(place: Place): Promise<void> {
    this.requested = undefined;
    this.query.aim(place, true);
    this.traced.aim(undefined);
    return this.openTab(this.view.tab === "trace" ? "result" : this.view.tab);
  }

  /** On the user's command. Outside a function it shows no earlier trace, which would pass for the answer. */
  trace(place: Place | undefined): Promise<void> {
    this.requested = undefined;
    this.traced.forget();
    this.traced.aim(place, true);
    this.query.aim(place);
    return this.openTab("trace");
  }

  /** On the user's command. It stays, wherever the cursor goes, until another command. */
  request(page: PageAddress): Promise<void> {
    this.requested = new RequestFollower(page, this.server);
    return this.openTab("trace");
  }

  restore(saved: SavedPanel): void {
    this.chosen.restore(saved);
    this.query.anchor = saved.query && new Anchor(saved.query);
    this.traced.anchor = saved.traced && new Anchor(saved.traced);
    this.requested = saved.page && new RequestFollower(saved.page, this.server);
    this.set({ pinned: saved.pinned, tab: saved.tab, busy: true });
    this.refresh();
  }

  cursorMoved(place: Place): void {
    if (this.view.pinned) return;
    for (const follower of this.followers) follower.aim(place);
    if (this.frontRequest) return;
    // What was on its way is dropped, and has to be asked for again if the cursor is on no query.
    this.front.isOutdated ||= this.view.busy;
    this.schedule();
  }

  /** Any file may hold a model. */
  edited(change: vscode.TextDocumentChangeEvent): void {
    for (const follower of this.followers) follower.edited(change);
    if (this.requested) this.requested.isEdited = true;
    this.refresh();
  }

  /** Its unsaved edits, which may be to a model, are gone with it. */
  closed(document: vscode.TextDocument): void {
    const holdsAnchor = this.followers.some(({ anchor }) => anchor?.isIn(document));
    if (holdsAnchor || document.isDirty) this.refresh();
  }

  refresh(): void {
    for (const follower of this.followers) follower.outdate();
    if (this.requested) this.requested.isOutdated = true;
    this.schedule();
  }

  pin(pinned: boolean): void {
    // The Trace tab then opens on the pinned query's function, wherever the cursor was.
    if (pinned && this.view.tab !== "trace") {
      this.traced.forget();
      this.traced.aim(undefined);
    }
    this.set({ pinned });
  }

  choose(choices: Choices): void {
    this.chosen.set(choices, this.context?.scope);
    for (const follower of this.followers) follower.isOutdated = true;
    if (this.requested) this.requested.isOutdated = true;
    this.render();
    this.schedule();
  }

  openTab(tab: Tab): Promise<void> {
    clearTimeout(this.timer);
    this.set({ tab, detail: tab === this.view.tab ? this.view.detail : undefined, busy: true });
    this.front.isOutdated = true;
    return this.update();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.latest.cancel();
  }

  private get followers(): readonly [Follower<QueryAnswer>, Follower<TraceAnswer>] {
    return [this.query, this.traced];
  }

  /** The one that the open tab shows. */
  private get front(): Follower<QueryAnswer> | Follower<TraceAnswer> | RequestFollower {
    return this.frontRequest ?? this.frontFollower;
  }

  private get frontRequest(): RequestFollower | undefined {
    return this.view.tab === "trace" ? this.requested : undefined;
  }

  private get frontFollower(): Follower<QueryAnswer> | Follower<TraceAnswer> {
    return this.view.tab === "trace" ? this.traced : this.query;
  }

  private set(change: Partial<LiveQuery["view"]>): void {
    this.view = { ...this.view, ...change };
    this.render();
  }

  private schedule(): void {
    this.dispose();
    const pause = this.frontRequest?.isEdited ? PAUSE_BEFORE_REQUEST_MS : PAUSE_IN_TYPING_MS;
    this.timer = setTimeout(() => void this.update(), pause);
  }

  private async update(): Promise<void> {
    this.latest.cancel();
    const { token } = (this.latest = new vscode.CancellationTokenSource());
    const isCancelled = (): boolean => token.isCancellationRequested;
    try {
      if (this.frontRequest) await this.updateRequest(this.frontRequest, token);
      else if (this.view.tab === "trace") await this.updateTrace(token);
      if (!isCancelled()) await this.updateQuery(token);
    } catch (error) {
      if (isCancelled()) return;
      this.server.log.error(String(error));
      this.front.goStale("The language server didn't answer. Try Querysight: Restart.");
    }
    if (!isCancelled()) this.set({ busy: false });
  }

  private async updateRequest(requested: RequestFollower, token: vscode.CancellationToken): Promise<void> {
    if (!requested.isOutdated) return;
    this.set({ busy: true });
    await requested.update(this.chosen.in(requested.shown.answer?.context.scope), token);
    this.render();
  }

  private async updateTrace(token: vscode.CancellationToken): Promise<void> {
    const { traced, query } = this;
    const isOpening = !traced.anchor && !query.cursor;
    this.set({ busy: true });
    let found = await traced.update(token);
    // With the cursor in no function, the tab opens on that of the query.
    if (!found && isOpening && !token.isCancellationRequested) {
      traced.aim(await query.anchor?.find());
      found = await traced.update(token);
    }
    this.render();
    if (found && traced.isPending) await traced.waitForRows(found.place, token);
    if (!token.isCancellationRequested) traced.isOutdated = false;
    this.render();
  }

  private async updateQuery(token: vscode.CancellationToken): Promise<void> {
    const { query } = this;
    const found = await query.update(token);
    if (!found) return;
    const { place, answer, hasMoved } = found;
    const { tab, detail } = this.view;
    if (hasMoved && tab !== "trace") this.traced.forget();
    const problems = answer && answer.status !== "unknown" ? answer.findings.length : 0;
    this.set({ problems, detail: hasMoved ? undefined : detail });
    if (tab === "trace" || (query.shown.stale !== undefined && tab !== "problems")) return;

    // What takes longer: the rows of a database that is still starting, and the open tab.
    if (query.isPending) {
      this.set({ busy: true });
      await query.waitForRows(place, token);
      if (token.isCancellationRequested) return;
    }
    if (tab !== "result") {
      this.set({ busy: true });
      const detail = await this.server.ask(detailRequest, { ...query.params(place, true), kind: tab }, token);
      if (!token.isCancellationRequested) this.set({ detail });
    }
    if (!token.isCancellationRequested) query.isOutdated = false;
  }
}
