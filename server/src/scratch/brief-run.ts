import { setFlagsFromString } from "node:v8";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

const KEY = "querysight.isBriefRun";

/** Tells the threads that start from now on that the process will soon end, and that they may change V8's flags. */
export function markRunAsBrief(): void {
  setEnvironmentData(KEY, true);
}

/**
 * Optimising SQLite's WebAssembly takes 0.2 s and 35 MB, and would be done only as a brief run ends. The database's thread
 * sets the flag itself, since a thread that starts under changed flags can't use Node's own compiled code.
 */
export function tuneForBriefRun(): void {
  if (getEnvironmentData(KEY) === true) setFlagsFromString("--wasm-tiering-budget=1000000000");
}
