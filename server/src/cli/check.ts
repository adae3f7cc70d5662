import { type Checked, counted, type WantedFixes } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { fixFile } from "./check-fix";
import { filesToCheck } from "./check-files";
import { type Format, formatFindings } from "./check-formats";
import { CheckRun, showProgress } from "./check-run";
import { analysisFor, chosenZone, projectOptions } from "./project-flags";
import { COULD_NOT_RUN, print, printText, shortPath } from "./terminal";

export interface CheckFlags extends ProjectFlags {
  readonly format: Format;
  readonly fix?: boolean;
  readonly zone?: string;
  readonly jobs?: number;
}

/** The fixes that a format shows or counts. The others aren't worth verifying. */
const WANTED_FIXES: Record<Format, WantedFixes> = { text: "safe", sarif: "all", json: "none", github: "none" };

/** What could not be read, project by project. It must not depend on which thread met it first. */
function notesOf(results: readonly Checked[]): string[] {
  return [...new Set(results.map(({ project }) => project))].flatMap((root) => {
    const own = results.filter(({ project }) => project === root);
    const later = own.flatMap(({ laterNotes }) => laterNotes).sort();
    return [...new Set([...(own.at(-1)?.notes ?? []), ...later])];
  });
}

/** Each thread loads a project for itself, and what goes wrong in that counts once. */
function faultsIn(results: readonly Checked[]): number {
  const loading = new Map(results.map(({ project, faults }) => [project, faults.loading]));
  return [...loading.values(), ...results.map(({ faults }) => faults.checking)].reduce((sum, each) => sum + each, 0);
}

async function withProgress(title: string, work: () => unknown): Promise<void> {
  showProgress(title);
  await work();
}

/** Gives the exit code. */
export async function checkCommand(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const files = filesToCheck(paths);
  let faultsHere = 0;
  const analysis = analysisFor(flags, { fault: () => faultsHere++, progress: withProgress, cache: {} });
  const options = { ...projectOptions(flags), zone: chosenZone(flags.zone) };
  const run = new CheckRun(analysis, files, { flags, options, fixes: WANTED_FIXES[flags.format] });
  const fixed = new Map<string, number>();
  const unfixed = new Map<string, string>();
  try {
    if (!flags.fix) await run.all(flags.jobs);
    // A fix may change what is found in the next file, so they take turns.
    for (const file of flags.fix ? files : []) {
      try {
        const isClean = analysis.recall(file, options, "none")?.findings.length === 0;
        const count = isClean ? 0 : await fixFile(analysis, file, options);
        if (count > 0) fixed.set(shortPath(file), count);
      } catch (error) {
        unfixed.set(file, error instanceof Error ? error.message : String(error));
      }
      await run.one(file);
    }
  } finally {
    showProgress("");
    await analysis.close();
  }
  const results = files.flatMap((file) => run.results.get(file) ?? []);
  const failures = files.flatMap((file) => {
    const [unreadable, reason] = [run.results.get(file)?.unreadable, unfixed.get(file)];
    if (unreadable !== undefined) return `${shortPath(file)} can't be read: ${unreadable}.`;
    return reason === undefined ? [] : `${shortPath(file)} was not fixed: ${reason}.`;
  });
  // Without its settings a project may look clean only because its models were never found.
  for (const note of notesOf(results)) console.error(`note: ${note}`);
  const faults = flags.fix ? faultsHere : faultsIn(results);
  if (faults > 0)
    console.error(`note: ${counted(faults, "internal error")} left queries unchecked. QUERYSIGHT_DEBUG=1 shows where.`);
  for (const failure of failures) console.error(`error: ${failure}`);
  for (const [name, count] of fixed) console.error(`Fixed ${counted(count, "problem")} in ${name}.`);
  if (flags.fix && fixed.size === 0) console.error("Fixed 0 problems.");

  const found = results.flatMap(({ findings }) => findings);
  await (flags.format === "text" ? printText : print)(formatFindings(flags.format, found, files.length));
  if (failures.length > 0) return COULD_NOT_RUN;
  return found.some(({ severity }) => severity === "error" || severity === "warning") ? 1 : 0;
}
