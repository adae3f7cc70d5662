import { setImmediate as nextTurn } from "node:timers/promises";
import type { Pause } from "../../analysis/api";
import { type Job, URGENCIES } from "./messages";

const rankOf = ({ urgency }: Job): number => URGENCIES.indexOf(urgency);

/** Runs jobs one at a time, the most urgent first. A job that pauses lets more urgent ones run before it goes on. */
export class JobQueue {
  private waiting: Job[] = [];
  private readonly running = new Map<number, AbortController>();
  private isWorking = false;

  /** `run` must not throw. `dropped` is told of a job that is cancelled before it starts. */
  constructor(
    private readonly run: (job: Job, signal: AbortSignal, pause: Pause) => Promise<void>,
    private readonly dropped: (id: number) => void,
  ) {}

  add(job: Job): void {
    this.waiting = [...this.waiting, job].sort((a, b) => rankOf(a) - rankOf(b));
    if (this.isWorking) return;
    this.isWorking = true;
    void this.runAbove(Infinity, () => (this.isWorking = false));
  }

  cancel(id: number): void {
    this.running.get(id)?.abort();
    if (!this.waiting.some((job) => job.id === id)) return;
    this.waiting = this.waiting.filter((job) => job.id !== id);
    this.dropped(id);
  }

  /** `ended` is called in the very turn that finds no job left. */
  private async runAbove(rank: number, ended?: () => void): Promise<void> {
    for (;;) {
      // What has arrived during the last job may cancel the next, or go before it.
      await nextTurn();
      const [job, ...others] = this.waiting;
      if (!job || rankOf(job) >= rank) return ended?.();
      this.waiting = others;
      const request = new AbortController();
      this.running.set(job.id, request);
      await this.run(job, request.signal, async () => {
        await this.runAbove(rankOf(job));
        return !request.signal.aborted;
      });
      this.running.delete(job.id);
    }
  }
}
