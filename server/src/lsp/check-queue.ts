import { setImmediate as nextTurn } from "node:timers/promises";

const PAUSE_IN_TYPING_MS = 150;

/** Checks documents one at a time once typing pauses. A new round drops whatever is left of the one before. */
export class CheckQueue {
  private timer: NodeJS.Timeout | undefined;
  private round = 0;

  /** `check` must not throw, and must publish nothing once `isStale` says so. */
  constructor(private readonly check: (uri: string, isStale: () => boolean) => Promise<void>) {}

  schedule(uris: readonly string[]): void {
    this.cancel();
    const round = this.round;
    this.timer = setTimeout(() => void this.run(uris, () => round !== this.round), PAUSE_IN_TYPING_MS);
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.round++;
  }

  private async run(uris: readonly string[], isStale: () => boolean): Promise<void> {
    for (const uri of uris) {
      // Hovers and edits that have arrived go first.
      await nextTurn();
      if (isStale()) return;
      await this.check(uri, isStale);
    }
  }
}
