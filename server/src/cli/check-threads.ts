import { Worker } from "node:worker_threads";
import type { Checked, Evidence, FileOptions, WantedFixes } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import type { Plan } from "./check-plan";
import { shortPath } from "./terminal";

/** What every thread is given. */
export interface Assignment {
  readonly flags: ProjectFlags;
  readonly options: FileOptions;
  readonly fixes: WantedFixes;
  readonly batches: Plan["batches"];
  /** The number of the next batch, and then the batch and the file that each thread is at. */
  readonly progress: Int32Array;
}

export interface Outcome {
  readonly file: string;
  readonly checked: Checked;
  readonly evidence: Evidence | undefined;
}

const LIMITS = {
  /** Code that is nested too deeply must be given up at the same depth as on the main thread. */
  stackSizeMb: (984 + 192) / 1024,
  maxYoungGenerationSizeMb: 24,
};

function whyEnded(error: NodeJS.ErrnoException): string {
  return error.code === "ERR_WORKER_OUT_OF_MEMORY"
    ? "it ran out of memory. NODE_OPTIONS=--max-old-space-size=MEGABYTES allows more"
    : error.message;
}

/** Checks all the batches. Throws if a thread fails or `signal` is aborted, once the others have been stopped. */
export async function checkInThreads(
  { threads, batches }: Plan,
  task: Pick<Assignment, "flags" | "options" | "fixes">,
  take: (outcome: Outcome) => void,
  signal: AbortSignal,
): Promise<void> {
  const progress = new Int32Array(new SharedArrayBuffer((1 + 2 * threads) * Int32Array.BYTES_PER_ELEMENT));
  const assignment: Assignment = { ...task, batches, progress };
  const workers: Worker[] = [];
  let left = batches.flat().length;
  try {
    await new Promise<void>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(new Error("The check was interrupted.")));
      for (let number = 0; number < threads; number++) {
        const fail = (reason: string): void => {
          const file = batches[progress[1 + 2 * number] ?? 0]?.[progress[2 + 2 * number] ?? 0] ?? "";
          reject(new Error(`The check stopped at ${shortPath(file)}: ${reason}.`));
        };
        const worker = new Worker(__filename, { workerData: { assignment, number }, resourceLimits: LIMITS });
        workers.push(worker);
        worker.on("message", (outcome: Outcome) => {
          take(outcome);
          if (--left === 0) resolve();
        });
        worker.on("error", (error: Error) => fail(whyEnded(error)));
        worker.on("exit", () => {
          if (progress[1 + 2 * number] !== batches.length) fail("its thread ended early");
        });
      }
    });
  } finally {
    for (const worker of workers) worker.removeAllListeners("message");
    // A thread that has finished ends by itself, and writes V8's code cache as it does.
    if (left > 0) await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
