import { readFileSync } from "node:fs";
import type { Analysis } from "../analysis";
import type { FileOptions, FindingFilter, FixedFile } from "../analysis/api";
import { encodedLike, replaceFile } from "./check-write";

/** Applies the safe fixes to a file on disk in one write, and says how many. If that fails, it throws and changes nothing. */
export async function fixFile(
  analysis: Analysis,
  name: string,
  options: FileOptions,
  shown?: FindingFilter,
): Promise<number> {
  const stored = readFileSync(name);
  return writeFixed(analysis, name, await analysis.withSafeFixes(name, options, shown), stored);
}

/** As `fixFile`, for fixes that are known already. */
export function writeFixed(
  analysis: Analysis,
  name: string,
  { original, text, count }: FixedFile,
  stored = readFileSync(name),
): number {
  if (count === 0) return 0;
  const bytes = encodedLike(stored, original, text);
  if (!bytes) {
    console.error(`note: ${name} was not fixed: its encoding can't be kept, or it changed while it was checked.`);
    return 0;
  }
  replaceFile(name, bytes, stored);
  analysis.changedOnDisk(name);
  return count;
}
