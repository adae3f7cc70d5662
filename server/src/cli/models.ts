import path from "node:path";
import { MODEL_HEADING, modelRows, statusFacts, statusOf } from "../analysis/status";
import type { ProjectFlags } from "./arguments";
import { gridText } from "./grid";
import { print, printText } from "./terminal";
import { newWorkspace, projectOptions } from "./workspace";

export interface ModelsFlags extends ProjectFlags {
  readonly json?: boolean;
}

export async function modelsCommand(flags: ModelsFlags): Promise<void> {
  const status = await statusOf(newWorkspace(flags), path.resolve("manage.py"), projectOptions(flags));
  if (flags.json) return print(JSON.stringify(status));
  const facts = statusFacts(status).map(([title, text]) => `${title}:`.padEnd(13) + text);
  const rows = modelRows(status).map((row) => row.map((text) => ({ text, right: /^\d+$/.test(text) })));
  const problems = status.problems.map((problem) => `Note: ${problem}`);
  await printText([facts.join("\n"), gridText(MODEL_HEADING, rows), problems.join("\n")].filter(Boolean).join("\n\n"));
}
