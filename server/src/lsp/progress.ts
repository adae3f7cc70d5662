import { setImmediate as nextTurn } from "node:timers/promises";
import type { Connection, WorkDoneProgressServerReporter } from "vscode-languageserver";

/** Quicker work shows nothing, or the editor would flicker at every key. */
const LONG_MS = 1_000;

/** Tells the editor of work that the user may have to wait for. */
export class Progress {
  constructor(private readonly connection: Connection) {}

  /** For work that can't be given up. It shows at once, since it may block the process. */
  async during(title: string, work: () => unknown): Promise<void> {
    const reporter = await this.begin(title);
    // The message has to leave before the work blocks the process.
    await nextTurn();
    const started = performance.now();
    try {
      await work();
    } finally {
      reporter?.done();
      this.connection.console.info(`${title} took ${Math.round(performance.now() - started)} ms.`);
    }
  }

  /** Shows once the work has taken long, with a button that calls `cancel`. */
  async ifLong<Result>(title: string, work: Promise<Result>, cancel: () => void): Promise<Result> {
    let shown: Promise<WorkDoneProgressServerReporter | undefined> | undefined;
    const timer = setTimeout(() => void (shown = this.begin(title, cancel)), LONG_MS);
    try {
      return await work;
    } finally {
      clearTimeout(timer);
      void shown?.then((reporter) => reporter?.done());
    }
  }

  private async begin(title: string, cancel?: () => void): Promise<WorkDoneProgressServerReporter | undefined> {
    const reporter = await this.connection.window.createWorkDoneProgress().catch(() => undefined);
    if (cancel) reporter?.token.onCancellationRequested(cancel);
    reporter?.begin("Querysight", undefined, title, cancel !== undefined);
    return reporter;
  }
}
