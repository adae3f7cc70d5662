import { counted, type Finding, type WantedFixes } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { fixFile } from "./check-fix";
import { filesToCheck } from "./check-files";
import { type Format, formatFindings } from "./check-formats";
import { analysisFor, chosenZone, projectOptions } from "./project-flags";
import { COULD_NOT_RUN, print, printText, shortPath } from "./terminal";

export interface CheckFlags extends ProjectFlags {
  readonly format: Format;
  readonly fix?: boolean;
  readonly zone?: string;
}

const CLEAR_LINE = "\r\u001b[K";

/** One line on a terminal, which the next overwrites. A pipe gets nothing. */
function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + text);
}

/** The fixes that a format shows or counts. The others aren't worth verifying. */
const WANTED_FIXES: Record<Format, WantedFixes> = { text: "safe", sarif: "all", json: "none", github: "none" };

/** Gives the exit code. */
export async function checkCommand(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const files = filesToCheck(paths);
  let faults = 0;
  const analysis = analysisFor(flags, () => faults++);
  const options = { ...projectOptions(flags), zone: chosenZone(flags.zone) };
  const found: Finding[] = [];
  const fixed = new Map<string, number>();
  const failures: string[] = [];
  for (const [index, file] of files.entries()) {
    showProgress(`Checking file ${index + 1} of ${files.length}, ${counted(found.length, "problem")} so far`);
    const unchecked = await analysis.whyUnchecked(file, options);
    if (unchecked !== undefined) {
      failures.push(`${shortPath(file)} can't be read: ${unchecked}.`);
      continue;
    }
    try {
      const count = flags.fix ? await fixFile(analysis, file, options) : 0;
      if (count > 0) fixed.set(shortPath(file), count);
    } catch (error) {
      failures.push(`${shortPath(file)} was not fixed: ${error instanceof Error ? error.message : String(error)}.`);
    }
    found.push(...(await analysis.findings(file, options, WANTED_FIXES[flags.format])));
  }
  showProgress("");
  // Without its settings a project may look clean only because its models were never found.
  for (const problem of analysis.problems()) console.error(`note: ${problem}`);
  if (faults > 0)
    console.error(`note: ${counted(faults, "internal error")} left queries unchecked. QUERYSIGHT_DEBUG=1 shows where.`);
  for (const failure of failures) console.error(`error: ${failure}`);
  for (const [name, count] of fixed) console.error(`Fixed ${counted(count, "problem")} in ${name}.`);
  if (flags.fix && fixed.size === 0) console.error("Fixed 0 problems.");

  await (flags.format === "text" ? printText : print)(formatFindings(flags.format, found, files.length));
  if (failures.length > 0) return COULD_NOT_RUN;
  return found.some(({ severity }) => severity === "error" || severity === "warning") ? 1 : 0;
}
