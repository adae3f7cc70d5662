import { setImmediate as nextTurn, setTimeout as after } from "node:timers/promises";
import type { Pause } from "../analysis/api";

/** A request that takes longer is waiting for its database, and leaves the process free. */
const LONGEST_PAUSE_MS = 50;
/** Enough for an answer to leave, and for the edit or the request that follows it at once to arrive. */
const QUIET_MS = 10;

/** Puts what the user waits for, such as a hover, before work on whole files. */
export class Priority {
  private urgent = 0;
  private lastAnswered = -Infinity;

  async first<Answer>(answer: () => Promise<Answer>): Promise<Answer> {
    this.urgent++;
    try {
      return await answer();
    } finally {
      this.urgent--;
      this.lastAnswered = performance.now();
    }
  }

  /** For work that gives way, and ends once `signal` is aborted. */
  pause(signal?: AbortSignal): Pause {
    return async () => {
      await nextTurn();
      for (let waited = 0; waited < LONGEST_PAUSE_MS && this.isBusy && !signal?.aborted; waited += QUIET_MS) {
        await after(QUIET_MS);
        // Timers come before input, which may have arrived while the process was busy.
        await nextTurn();
      }
      return !signal?.aborted;
    };
  }

  private get isBusy(): boolean {
    return this.urgent > 0 || performance.now() - this.lastAnswered < QUIET_MS;
  }
}
