const PAUSE_IN_TYPING_MS = 150;
/** Enough for a request that follows an edit to arrive, and go first. */
const NEXT_REQUEST_MS = 5;

/** Checks documents one at a time once typing pauses. A new round drops whatever is left of the one before. */
export class CheckQueue {
  private timer: NodeJS.Timeout | undefined;
  private round = new AbortController();

  /** `check` must not throw, and must publish nothing once `signal` is aborted. */
  constructor(private readonly check: (uri: string, signal: AbortSignal) => Promise<void>) {}

  /** A check that `isCheap` doesn't wait for the pause. */
  schedule(uris: readonly string[], isCheap = false): void {
    this.cancel();
    const { signal } = (this.round = new AbortController());
    this.timer = setTimeout(() => void this.run(uris, signal), isCheap ? NEXT_REQUEST_MS : PAUSE_IN_TYPING_MS);
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.round.abort();
  }

  private async run(uris: readonly string[], signal: AbortSignal): Promise<void> {
    for (const uri of uris) {
      if (signal.aborted) return;
      await this.check(uri, signal);
    }
  }
}
