import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import type { Finding } from "../analysis/answers";
import { findings } from "../analysis/findings";
import { counted } from "../analysis/report/words";
import { Workspace } from "../analysis/workspace/workspace";
import type { ProjectFlags } from "./arguments";
import { placeText, print, printText } from "./terminal";

export interface CheckFlags extends ProjectFlags {
  readonly format: "text" | "json";
}

const NOT_SOURCE = /^(\.|(node_modules|site-packages|__pycache__)$)/;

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

function findingsText(found: readonly Finding[], files: number): string {
  const lines = found.map((finding) => `${placeText(finding)}: ${finding.severity}: ${finding.message} [${finding.rule}]`);
  return [...lines, `${counted(found.length, "problem")} in ${counted(files, "file")}.`].join("\n");
}

/** Gives the exit code. */
export async function checkCommand(paths: readonly string[], flags: CheckFlags): Promise<number> {
  const files = new Set(paths.flatMap(sourcesAt));
  const workspace = new Workspace(flags.project);
  const found: Finding[] = [];
  for (const file of files) found.push(...(await findings(workspace, file, flags)));
  // Without its settings a project may look clean only because its models were never found.
  for (const problem of workspace.problems()) console.error(`note: ${problem}`);

  if (flags.format === "json") await print(JSON.stringify(found.map(({ fixes, ...finding }) => finding)));
  else await printText(findingsText(found, files.size));
  return found.some(({ severity }) => severity === "error" || severity === "warning") ? 1 : 0;
}
