import { parentPort, workerData } from "node:worker_threads";
import type { Evidence } from "../analysis/api";
import type { Assignment, Outcome } from "./check-threads";
import { analysisFor } from "./project-flags";

/** The life of one of the threads of `check`: it takes the next batch until none is left. */
export async function checkBatches(): Promise<void> {
  const { assignment, number } = workerData as { assignment: Assignment; number: number };
  const { flags, options, fixes, batches, progress } = assignment;
  const sent: Evidence[] = [];
  const analysis = analysisFor(flags, { cache: { send: (evidence) => sent.push(evidence) } });
  for (let next = Atomics.add(progress, 0, 1); next < batches.length; next = Atomics.add(progress, 0, 1)) {
    for (const [at, file] of batches[next]?.entries() ?? []) {
      progress.set([next, at], 1 + 2 * number);
      const checked = await analysis.check(file, options, fixes);
      parentPort?.postMessage({ file, checked, evidence: sent.pop() } satisfies Outcome);
    }
  }
  progress[1 + 2 * number] = batches.length;
}
