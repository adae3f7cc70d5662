import { statSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import path from "node:path";

/** Less source than this is checked sooner than a second thread could load the project. */
const BYTES_PER_THREAD = 400_000;
/** What a thread needs for a large project. */
const MEMORY_PER_THREAD = 512 * 1024 * 1024;
/** Enough that the threads finish together. */
const BATCHES_PER_THREAD = 16;
/** Opening a file costs as much as checking this many bytes of it. */
const LEAST_BYTES = 500;

export interface Plan {
  /** With none, the main thread does the work. */
  readonly threads: number;
  /** Neighbours import the same modules, so they stay together. The largest batches come first. */
  readonly batches: readonly (readonly string[])[];
}

function sizeOf(file: string): number {
  try {
    return LEAST_BYTES + statSync(file).size;
  } catch {
    return LEAST_BYTES;
  }
}

function threadsThatFit(): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  // The other half is for whatever else is running.
  return Math.max(1, Math.min(availableParallelism(), Math.floor(memory / 2 / MEMORY_PER_THREAD)));
}

/** `jobs` is what the user asked for. Long work gets a thread even on one core, so that Ctrl-C can still be heard. */
export function planFor(files: readonly string[], jobs: number | undefined): Plan {
  const sizes = files.map(sizeOf);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const useful = files.length > 1 ? Math.floor(total / BYTES_PER_THREAD) : 0;
  const threads = jobs !== undefined && jobs > 1 ? jobs : Math.min(useful, jobs ?? threadsThatFit());
  const most = total / Math.max(threads, 1) / BATCHES_PER_THREAD;
  const batches: { files: string[]; folder: string; size: number }[] = [];
  for (const [at, file] of files.entries()) {
    const [folder, size = 0] = [path.dirname(file), sizes[at]];
    let batch = batches.at(-1);
    if (batch?.folder !== folder || batch.size + size > most) batches.push((batch = { files: [], folder, size: 0 }));
    batch.files.push(file);
    batch.size += size;
  }
  batches.sort((a, b) => b.size - a.size);
  return { threads: Math.min(threads, batches.length), batches: batches.map((batch) => batch.files) };
}
