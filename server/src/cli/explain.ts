import path from "node:path";
import { text as readAll } from "node:stream/consumers";
import type { Analysis } from "../analysis";
import { isUnknown, type Position, type QueryOptions } from "../analysis/api";
import { type PlanFlags, planOptions, planProgress, preparePlans } from "./plan-flags";
import { analysisFor } from "./project-flags";
import { runOptions } from "./run-flags";
import { placeText, print, printText } from "./terminal";

/** The most characters in a line of SQL. */
const WIDTH = 100;

type Subject = "query" | "function";

function whyNone(subject: Subject, position: Position): string {
  if (path.basename(position.file).startsWith("<expression>"))
    return "The code does not end in a query, or is not valid Python.";
  return `There is no ${subject} at ${placeText(position)}.`;
}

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
        isUnknown: isUnknown(report),
        text: (await import("./explanation-text")).explanationText(report),
      };
  } else {
    const report = await analysis.trace(position, options);
    if (report) return { isUnknown: isUnknown(report), text: (await import("./trace-text")).traceText(report) };
  }
  return {
    isUnknown: true,
    text: `${placeText({ ...position, column: position.column ?? 1 })}: unknown: ${whyNone(subject, position)}`,
  };
}

export interface ExplainFlags extends PlanFlags {
  /** Code to explain, or `-` for standard input. */
  readonly expression?: string;
}

async function codeOf({ expression }: ExplainFlags): Promise<string | undefined> {
  const code = expression === "-" ? await readAll(process.stdin) : expression;
  if (code?.trim() !== "") return code;
  throw new Error(expression === "-" ? "Standard input holds no code." : "-e needs an expression.");
}

/** `explain` is about the query at each position, and `trace` about the function. Gives the exit code. */
export async function answerEach(subject: Subject, places: readonly Position[], flags: ExplainFlags): Promise<number> {
  const options = { ...runOptions(flags), ...planOptions(flags) };
  const code = await codeOf(flags);
  const analysis = analysisFor(flags, planProgress(flags));
  // The database starts while the project is being read.
  if (flags.run) analysis.startDatabase(options);
  let exitCode = 0;
  try {
    const positions =
      code === undefined ? places : [await analysis.expression(code, flags.project ?? process.cwd(), options)];
    for (const { file } of positions) await preparePlans(analysis, file, options);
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
