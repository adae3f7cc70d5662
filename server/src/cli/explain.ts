import type { Explanation, Position } from "../analysis/answers";
import { parseInstant, parseZone } from "../analysis/clock";
import { explain, unexplained } from "../analysis/explain";
import type { DataKind, ExplainOptions } from "../analysis/options";
import { explanationJson } from "../analysis/report/json";
import type { ProjectFlags } from "./arguments";
import { placeText, print, printText } from "./terminal";
import { newWorkspace, projectOptions } from "./workspace";

export interface ExplainFlags extends ProjectFlags {
  readonly fixture?: readonly string[];
  readonly data: DataKind;
  readonly snapshot?: string;
  readonly scratchServer?: boolean;
  readonly input?: ReadonlyMap<string, string>;
  readonly zone?: string;
  readonly now?: string;
  readonly limit: number;
  readonly run: boolean;
  readonly json?: boolean;
}

function optionsOf(flags: ExplainFlags): ExplainOptions {
  const { fixture: fixtures, snapshot, scratchServer, input: inputs, limit } = flags;
  const now = flags.now === undefined ? undefined : parseInstant(flags.now);
  if (flags.now !== undefined && !now)
    throw new Error(`--now takes a time such as 2024-11-05T12:00:00+00:00, not "${flags.now}".`);
  const zone = flags.zone === undefined ? undefined : parseZone(flags.zone);
  if (flags.zone !== undefined && !zone)
    throw new Error(`--zone takes a name such as Asia/Tokyo, not "${flags.zone}".`);
  if (fixtures && snapshot !== undefined) throw new Error("--fixture and --snapshot each choose the rows: give one.");
  const data = fixtures ? "fixtures" : snapshot === undefined ? flags.data : "snapshot";
  const run = flags.run ? "always" : "never";
  return {
    ...projectOptions(flags),
    data,
    fixtures,
    snapshot,
    scratchServer,
    allowsRawSql: true,
    findings: flags.json ? undefined : "proven",
    inputs,
    now,
    zone,
    limit,
    run,
  };
}

async function printReadable(explanation: Explanation, isFirst: boolean): Promise<void> {
  const { explanationText } = await import("./explanation-text");
  await printText((isFirst ? "" : "\n") + explanationText(explanation));
}

/** Gives the exit code. */
export async function explainCommand(positions: readonly Position[], flags: ExplainFlags): Promise<number> {
  const options = optionsOf(flags);
  const workspace = newWorkspace(flags);
  // The database starts while the project is being read.
  if (flags.run && options.vendor !== "postgresql") void workspace.scratch.start("sqlite");
  const probed = new Set<string>();
  let exitCode = 0;
  try {
    for (const [index, position] of positions.entries()) {
      const explanation =
        (await explain(workspace, position, options)) ??
        unexplained(position, `There is no query at ${placeText(position)}.`);
      if (explanation.status === "unknown") exitCode = 1;
      await (flags.json ? print(explanationJson(explanation, probed)) : printReadable(explanation, index === 0));
    }
  } finally {
    await workspace.close();
  }
  return exitCode;
}
