import type * as vscode from "vscode";
import { type Choices, type PageAddress, requestTraceRequest, type TraceAnswer } from "../../../server/src/protocol";
import type { Server } from "../server";
import type { Shown } from "./messages";

/** Keeps the trace of one request up to date. Unlike a query or a function, it has nothing to do with the cursor. */
export class RequestFollower {
  shown: Shown<TraceAnswer> = {};
  /** Whether any code has changed since the answer was given. */
  isEdited = false;
  isOutdated = true;

  constructor(
    readonly page: PageAddress,
    private readonly server: Server,
  ) {}

  async update(choices: Choices, token: vscode.CancellationToken): Promise<void> {
    const answer = await this.server.ask(requestTraceRequest, { ...this.page, choices }, token);
    if (token.isCancellationRequested) return;
    this.isOutdated = false;
    const last = this.shown.answer;
    if (!answer) this.goStale("The request could not be traced. Querysight: Show Log has the reason.");
    // A half-typed line may take the whole site down for a moment.
    else if (answer.status === "unknown" && this.isEdited && last?.status === "ok") this.goStale(answer.reason);
    else [this.shown, this.isEdited] = [{ answer }, false];
  }

  goStale(stale: string): void {
    this.shown = { ...this.shown, stale };
  }
}
