/** A request that is on its way to a database. */
export interface Exchange {
  /** Never rejects. */
  readonly answered: Promise<void>;
  /** Blocks the thread for at most this many milliseconds. Says whether the answer is there. */
  waitFor(milliseconds: number): boolean;
}

/** Work with a database. It yields wherever it has to wait, and leaves it to its caller how. */
export type Task<Result> = Generator<Exchange, Result, void>;

/** Runs a task, or the rest of one that is waiting for `first`, and lets other work run meanwhile. */
export async function finished<Result>(task: Task<Result>, first?: Exchange): Promise<Result> {
  if (first) await first.answered;
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    await step.value.answered;
  }
}
