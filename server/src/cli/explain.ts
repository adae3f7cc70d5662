import { Analysis } from "../analysis";
import type { DataKind, Position, QueryOptions } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { analysisFor, chosenZone, projectOptions } from "./project-flags";
import { placeText, print, printText } from "./terminal";

/** The most characters in a line of SQL. */
const WIDTH = 100;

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

function optionsOf(flags: ExplainFlags): QueryOptions {
  const { fixture: fixtures, snapshot, scratchServer, input: inputs, limit, now } = flags;
  if (now !== undefined && !Analysis.isInstant(now))
    throw new Error(`--now takes a time such as 2024-11-05T12:00:00+00:00, not "${now}".`);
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

type Subject = "query" | "function";

const whyNone = (subject: Subject, position: Position): string => `There is no ${subject} at ${placeText(position)}.`;

/** The code for tables and trees is loaded only where it is needed. */
async function textAnswer(
  analysis: Analysis,
  subject: Subject,
  position: Position,
  options: QueryOptions,
): Promise<{ readonly isUnknown: boolean; readonly text: string }> {
  if (subject === "query") {
    const report = await analysis.explain(position, options, WIDTH);
    if (report)
      return {
        isUnknown: report.status === "unknown",
        text: (await import("./explanation-text")).explanationText(report),
      };
  } else {
    const report = await analysis.trace(position, options);
    if (report)
      return { isUnknown: report.status === "unknown", text: (await import("./trace-text")).traceText(report) };
  }
  return {
    isUnknown: true,
    text: `${placeText({ ...position, column: position.column ?? 1 })}: unknown: ${whyNone(subject, position)}`,
  };
}

/** `explain` is about the query at each position, and `trace` about the function. Gives the exit code. */
export async function answerEach(
  subject: Subject,
  positions: readonly Position[],
  flags: ExplainFlags,
): Promise<number> {
  const options = optionsOf(flags);
  const analysis = analysisFor(flags);
  // The database starts while the project is being read.
  if (flags.run) analysis.startDatabase(options);
  let exitCode = 0;
  try {
    if (flags.json) {
      for await (const answer of analysis.jsonAnswers(subject, positions, options, (each) => whyNone(subject, each))) {
        if (answer.isUnknown) exitCode = 1;
        await print(answer.json);
      }
    } else {
      for (const [index, position] of positions.entries()) {
        const answer = await textAnswer(analysis, subject, position, options);
        if (answer.isUnknown) exitCode = 1;
        await printText((index === 0 ? "" : "\n") + answer.text);
      }
    }
  } finally {
    await analysis.close();
  }
  return exitCode;
}
