import { homedir } from "node:os";
import path from "node:path";

export function defaultCacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return path.join(XDG_CACHE_HOME || LOCALAPPDATA || path.join(homedir(), ".cache"), "querysight");
}

export function isCacheAllowed({ QUERYSIGHT_NO_CACHE: isOff }: NodeJS.ProcessEnv): boolean {
  return !isOff || isOff === "0";
}

/** A cache that fails costs time and nothing else. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
