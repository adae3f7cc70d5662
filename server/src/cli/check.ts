import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import type { Finding } from "../analysis/answers";
import { counted } from "../analysis/report/words";
import { findings } from "../analysis/rules";
import type { ProjectFlags } from "./arguments";
import { fixFile } from "./check-fix";
import { type Format, formatFindings } from "./check-formats";
import { print, printText } from "./terminal";
import { newWorkspace, projectOptions } from "./workspace";

export interface CheckFlags extends ProjectFlags {
  readonly format: Format;
  readonly fix?: boolean;
}

const NOT_SOURCE = /^(\.|(node_modules|site-packages|__pycache__)$)/;
const CLEAR_LINE = "\r\u001b[K";

function sourcesIn(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  if (entries.some(({ name }) => name === "pyvenv.cfg")) return [];
  return entries
    .filter(({ name }) => !NOT_SOURCE.test(name))
    .flatMap((entry) => {
      const file = path.join(folder, entry.name);
      return entry.isDirectory() ? sourcesIn(file) : file.endsWith(".py") ? [file] : [];
    })
    .sort();
}

function sourcesAt(name: string): string[] {
  const stats = statSync(name, { throwIfNoEntry: false });
  if (!stats) throw new Error(`There is no file or folder ${name}.`);
  return stats.isDirectory() ? sourcesIn(path.resolve(name)) : [path.resolve(name)];
}

/** One line on a terminal, which the next overwrites. A pipe gets nothing. */
function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + text);
}

/** Gives the exit code. */
export async function checkCommand(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const files = [...new Set(paths.flatMap(sourcesAt))];
  let faults = 0;
  const [workspace, options] = [newWorkspace(flags, () => faults++), projectOptions(flags)];
  const found: Finding[] = [];
  let fixed = 0;
  for (const [index, file] of files.entries()) {
    showProgress(`Checking file ${index + 1} of ${files.length}, ${counted(found.length, "problem")} so far`);
    if (flags.fix) fixed += await fixFile(workspace, file, options);
    found.push(...(await findings(workspace, file, options)));
  }
  showProgress("");
  // Without its settings a project may look clean only because its models were never found.
  for (const problem of workspace.problems()) console.error(`note: ${problem}`);
  if (faults > 0)
    console.error(`note: ${counted(faults, "internal error")} left queries unchecked. QUERYSIGHT_DEBUG=1 shows where.`);
  if (flags.fix) console.error(`Fixed ${counted(fixed, "problem")}.`);

  await (flags.format === "text" ? printText : print)(formatFindings(flags.format, found, files.length));
  return found.some(({ severity }) => severity === "error" || severity === "warning") ? 1 : 0;
}
