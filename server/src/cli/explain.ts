import type { Explanation, FunctionTrace, Position, Unexplained } from "../analysis/answers";
import { parseInstant } from "../analysis/clock";
import { explain, unexplained } from "../analysis/explain";
import type { DataKind, ExplainOptions } from "../analysis/options";
import { explanationJson, traceJson } from "../analysis/report/json";
import { traceFunction } from "../analysis/trace-function";
import type { Workspace } from "../analysis/workspace/workspace";
import type { ProjectFlags } from "./arguments";
import { placeText, print, printText } from "./terminal";
import { chosenZone, newWorkspace, projectOptions } from "./workspace";

export interface ExplainFlags extends ProjectFlags {
  readonly fixture?: readonly string[];
  readonly data?: DataKind;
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
  const zone = chosenZone(flags.zone);
  if (fixtures && snapshot !== undefined) throw new Error("--fixture and --snapshot each choose the rows: give one.");
  const data = fixtures ? "fixtures" : snapshot === undefined ? (flags.data ?? "sample") : "snapshot";
  const run = flags.run ? "always" : "never";
  return {
    ...projectOptions(flags),
    data,
    isDataChosen: flags.data !== undefined,
    fixtures,
    snapshot,
    scratchServer,
    allowsRawSql: true,
    findings: flags.json ? "listed" : "proven",
    inputs,
    now,
    zone,
    limit,
    run,
  };
}

/** A command that answers for each of several positions. */
interface Question<Answer> {
  /** What there is none of, where `ask` has no answer. */
  readonly subject: string;
  readonly ask: (workspace: Workspace, position: Position, options: ExplainOptions) => Promise<Answer | undefined>;
  readonly json: (answer: Answer | Unexplained, probed: Set<string>) => string;
  /** Its code is loaded only where it is needed. */
  readonly text: (answer: Answer | Unexplained) => Promise<string>;
}

export function explainCommand(positions: readonly Position[], flags: ExplainFlags): Promise<number> {
  const text = async (answer: Explanation): Promise<string> =>
    (await import("./explanation-text")).explanationText(answer);
  return answerEach<Explanation>({ subject: "query", ask: explain, json: explanationJson, text }, positions, flags);
}

export function traceCommand(positions: readonly Position[], flags: ExplainFlags): Promise<number> {
  const text = async (answer: FunctionTrace): Promise<string> => (await import("./trace-text")).traceText(answer);
  return answerEach<FunctionTrace>(
    { subject: "function", ask: traceFunction, json: traceJson, text },
    positions,
    flags,
  );
}

/** Gives the exit code. */
async function answerEach<Answer extends { readonly status: string }>(
  { subject, ask, json, text }: Question<Answer>,
  positions: readonly Position[],
  flags: ExplainFlags,
): Promise<number> {
  const options = optionsOf(flags);
  const workspace = newWorkspace(flags);
  // The database starts while the project is being read.
  if (flags.run) workspace.scratch.warmUp(options.vendor);
  const probed = new Set<string>();
  let exitCode = 0;
  try {
    for (const [index, position] of positions.entries()) {
      const answer =
        (await ask(workspace, position, options)) ??
        unexplained(position, `There is no ${subject} at ${placeText(position)}.`);
      if (answer.status === "unknown") exitCode = 1;
      await (flags.json ? print(json(answer, probed)) : printText((index === 0 ? "" : "\n") + (await text(answer))));
    }
  } finally {
    await workspace.close();
  }
  return exitCode;
}
