import { parentPort, Worker, workerData } from "node:worker_threads";
import type { WorkspaceListener } from "../../workspace/workspace";
import { type Compilation, Compiler, type Subject } from "./compiler";
import type { Earlier } from "./entries";
import { filesOf, type Version } from "./version";

interface Assignment {
  readonly subject: Subject;
  readonly version: Version;
  readonly needsExtras: boolean;
  readonly earlier: ReadonlyMap<string, Earlier>;
  readonly batches: readonly (readonly string[])[];
  /** The number of the next batch. */
  readonly next: Int32Array;
}

/** Code that is nested too deeply must be given up at the same depth as on the main thread. */
const LIMITS = { stackSizeMb: (984 + 192) / 1024, maxYoungGenerationSizeMb: 96 };

/** Compiles the batches on threads that start from the running program. Throws if one fails, once all have ended. */
export async function compileInThreads(
  threads: number,
  task: Omit<Assignment, "next">,
  take: (compilation: Compilation) => void,
): Promise<void> {
  const review: Assignment = { ...task, next: new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)) };
  const workers = Array.from(
    { length: threads },
    () => new Worker(__filename, { workerData: { review }, resourceLimits: LIMITS }),
  );
  const lifeOf = (worker: Worker): Promise<void> =>
    new Promise((resolve, reject) => {
      worker.on("message", take);
      worker.on("error", (error: Error) => reject(new Error(`Compiling the queries stopped: ${error.message}.`)));
      worker.on("exit", (code) =>
        code === 0 ? resolve() : reject(new Error("A thread ended before it had compiled its queries.")),
      );
    });
  try {
    await Promise.all(workers.map(lifeOf));
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** The life of such a thread: it takes the next batch until none is left. */
export async function compileBatches(listener: WorkspaceListener): Promise<void> {
  const { subject, version, needsExtras, earlier, batches, next } = (workerData as { review: Assignment }).review;
  const compiler = new Compiler(subject, filesOf(subject.root, version), listener);
  for (let batch = Atomics.add(next, 0, 1); batch < batches.length; batch = Atomics.add(next, 0, 1)) {
    for (const file of batches[batch] ?? []) {
      const compilation = await compiler.compile(file, needsExtras, earlier.get(file));
      if (compilation) parentPort?.postMessage(compilation);
    }
  }
}
