import { setImmediate as nextTurn, setTimeout as after } from "node:timers/promises";
import type { Pause } from "../analysis/api";

/** A request that takes longer is waiting for its database, and leaves the process free. */
const LONGEST_PAUSE_MS = 50;

/** Puts what the user waits for, such as a hover, before work on whole files. */
export class Priority {
  private readonly urgent = new Set<Promise<unknown>>();

  async first<Answer>(answer: Promise<Answer>): Promise<Answer> {
    this.urgent.add(answer);
    try {
      return await answer;
    } finally {
      this.urgent.delete(answer);
    }
  }

  /** For work that gives way, and ends once `signal` is aborted. */
  pause(signal: AbortSignal): Pause {
    return async () => {
      await nextTurn();
      if (this.urgent.size > 0) await Promise.race([Promise.allSettled(this.urgent), after(LONGEST_PAUSE_MS)]);
      return !signal.aborted;
    };
  }
}
