import path from "node:path";
import type { ProjectFlags } from "./arguments";
import { gridText } from "./grid";
import { analysisFor, projectOptions } from "./project-flags";
import { print, printText } from "./terminal";

export interface ModelsFlags extends ProjectFlags {
  readonly json?: boolean;
}

export async function modelsCommand(flags: ModelsFlags): Promise<void> {
  const [analysis, file, options] = [analysisFor(flags), path.resolve("manage.py"), projectOptions(flags)];
  if (flags.json) return print(await analysis.projectJson(file, options));
  const status = await analysis.project(file, options);
  const facts = status.facts.map(([title, text]) => `${title}:`.padEnd(13) + text);
  const rows = status.models.rows.map((row) => row.map((text) => ({ text, right: /^\d+$/.test(text) })));
  const problems = status.problems.map((problem) => `Note: ${problem}`);
  await printText(
    [facts.join("\n"), gridText(status.models.heading, rows), problems.join("\n")].filter(Boolean).join("\n\n"),
  );
}
