import type * as vscode from "vscode";
import type { ExplainParams, QueryAnswer, TraceAnswer } from "../../../server/src/protocol";
import { type Place, positionParams } from "../documents";
import type { Server } from "../server";
import { Anchor } from "./anchor";
import type { ChoiceStore } from "./choice-store";
import type { Shown } from "./messages";
import type { Subject } from "./subjects";

/** What an update found. */
export interface Found<Answer> {
  readonly place: Place;
  /** Good or not. Null where the code gives none. */
  readonly answer: Answer | null;
  /** It is about another query or function than the answer before it. */
  readonly hasMoved: boolean;
}

/** Keeps the answer about one query or function up to date, or says why it can't. */
export class Follower<Answer extends QueryAnswer | TraceAnswer> {
  shown: Shown<Answer> = {};
  anchor: Anchor | undefined;
  /** Where the cursor went, until an update has dealt with it. */
  cursor: Place | undefined;
  /** Whether any code has changed since the answer was given. */
  isEdited = false;
  /** Whether to ask again, even if the cursor leads nowhere. */
  isOutdated = false;
  /** Whether the user asked for what is shown, as it now stands. */
  isExplicit = false;
  /** Whether `cursor` is where the user gave a command. */
  private isCommand = false;

  constructor(
    private readonly subject: Subject<Answer>,
    private readonly server: Server,
    private readonly chosen: ChoiceStore,
  ) {}

  aim(place: Place | undefined, isCommand = false): void {
    // The editor may tell of the cursor only after a command that was given there.
    const { cursor } = this;
    const isAgain = cursor && cursor.document === place?.document && cursor.position.isEqual(place.position);
    this.isCommand = isCommand || (this.isCommand && isAgain === true);
    this.cursor = place;
  }

  /** It may now be another than the one that the user asked for. */
  outdate(): void {
    this.isExplicit = this.isCommand = false;
    this.isOutdated = true;
  }

  edited(change: vscode.TextDocumentChangeEvent): void {
    this.anchor?.follow(change);
    this.isEdited = true;
  }

  forget(): void {
    this.shown = {};
    this.anchor = undefined;
    this.isExplicit = false;
  }

  params(place: Place, wait: boolean, explicit = this.isExplicit): ExplainParams {
    return { ...positionParams(place), ...this.chosen.params, explicit, wait };
  }

  /** Asks at the cursor, or else where it was. Undefined where there was nothing to ask, or the update is cancelled. */
  async update(token: vscode.CancellationToken): Promise<Found<Answer> | undefined> {
    const { cursor, anchor, isCommand, subject } = this;
    const ask = (place: Place, explicit: boolean): Promise<Answer | null> =>
      this.server.ask(subject.request, this.params(place, false, explicit), token);
    // Even within one statement, the cursor may have moved to another query than the one that the user asked for.
    const atCursor = cursor && !cursor.document.isClosed ? await ask(cursor, isCommand) : null;
    const place = atCursor ? cursor : this.isOutdated ? await anchor?.find() : undefined;
    const answer = atCursor ?? (place && (await ask(place, this.isExplicit))) ?? null;
    if (token.isCancellationRequested) return undefined;
    this.aim(undefined);
    if (atCursor) this.isExplicit = isCommand;
    if (!place) {
      if (anchor && this.isOutdated) this.goStale(`This ${subject.name} is no longer in a file, so it isn't updated.`);
      return undefined;
    }

    const last = this.shown.answer;
    const isSame = !atCursor || anchor?.overlaps(place.document, subject.landmarkOf(atCursor)) === true;
    // A flaw that the last answer had too is no reason to keep that one.
    const flaw = last?.context.flaw === undefined ? answer?.context.flaw : undefined;
    const fault = answer ? (flaw ?? subject.faultOf(answer)) : `The code here can't be read as a ${subject.name}.`;
    const mayKeepLast = isSame && this.isEdited && !(isCommand && atCursor) && last && !subject.faultOf(last);
    if (!answer || (fault !== undefined && mayKeepLast)) this.goStale(fault);
    else {
      this.anchor = Anchor.at(place, subject.landmarkOf(answer));
      this.isEdited = false;
      this.shown = { answer };
    }
    return { place, answer, hasMoved: !isSame };
  }

  /** Whether its answer lacks the rows of a database that is still starting. */
  get isPending(): boolean {
    const { answer, stale } = this.shown;
    return stale === undefined && answer !== undefined && answer.status !== "unknown" && answer.pending;
  }

  async waitForRows(place: Place, token: vscode.CancellationToken): Promise<void> {
    const answer = await this.server.ask(this.subject.request, this.params(place, true), token);
    if (answer && !token.isCancellationRequested) this.shown = { answer };
  }

  goStale(stale: string | undefined): void {
    this.shown = { ...this.shown, stale };
  }
}
