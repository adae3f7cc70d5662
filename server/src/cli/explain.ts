import type { Explanation, Position, Unexplained } from "../analysis/answers";
import { parseInstant, parseZone } from "../analysis/clock";
import { explain } from "../analysis/explain";
import type { DataOptions, ExplainOptions } from "../analysis/options";
import { explanationJson } from "../analysis/report/json";
import { Workspace } from "../analysis/workspace/workspace";
import type { ProjectFlags } from "./arguments";
import { placeText, print, printText } from "./terminal";

export interface ExplainFlags extends ProjectFlags {
  readonly fixture?: readonly string[];
  readonly data?: DataOptions["data"];
  readonly zone?: string;
  readonly now?: string;
  readonly limit: number;
  readonly run: boolean;
  readonly json?: boolean;
}

function optionsOf({ vendor, dbVersion, fixture, data, now, zone, limit, run }: ExplainFlags): ExplainOptions {
  const instant = now === undefined ? undefined : parseInstant(now);
  if (now !== undefined && !instant) throw new Error(`--now takes a time such as 2024-11-05T12:00:00+00:00, not "${now}".`);
  const current = zone === undefined ? undefined : parseZone(zone);
  if (zone !== undefined && !current) throw new Error(`--zone takes a name such as Asia/Tokyo, not "${zone}".`);
  return { vendor, dbVersion, fixtures: fixture, data, now: instant, zone: current, limit, run: run ? "always" : "never" };
}

function noQuery(position: Position): Unexplained {
  const { file, line, column = 1 } = position;
  const region = { file, line, column, endLine: line, endColumn: column };
  return { status: "unknown", region, reason: `There is no query at ${placeText(position)}.`, problems: [] };
}

async function printReadable(explanation: Explanation, isFirst: boolean): Promise<void> {
  const { explanationText } = await import("./explanation-text");
  await printText((isFirst ? "" : "\n") + explanationText(explanation));
}

/** Gives the exit code. */
export async function explainCommand(positions: readonly Position[], flags: ExplainFlags): Promise<number> {
  const options = optionsOf(flags);
  const workspace = new Workspace(flags.project);
  let exitCode = 0;
  try {
    for (const [index, position] of positions.entries()) {
      const explanation = (await explain(workspace, position, options)) ?? noQuery(position);
      if (explanation.status === "unknown") exitCode = 1;
      await (flags.json ? print(explanationJson(explanation)) : printReadable(explanation, index === 0));
    }
  } finally {
    await workspace.close();
  }
  return exitCode;
}
