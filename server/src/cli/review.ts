import path from "node:path";
import { Analysis } from "../analysis";
import type { FileOptions, QueryPlace, ReviewChoices } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { planFor } from "./check-plan";
import { showProgress } from "./check-run";
import { analysisFor, projectOptions } from "./project-flags";

export interface ReviewFlags extends ProjectFlags {
  readonly jobs?: number;
}

/** Asks about the project of the current folder, and prints the notes of the answer. */
export async function review<Answer extends { readonly notes: readonly string[] }>(
  flags: ReviewFlags,
  ask: (analysis: Analysis, file: string, options: FileOptions & ReviewChoices) => Promise<Answer>,
): Promise<Answer> {
  const analysis = analysisFor(flags, { cache: {} });
  const choices: ReviewChoices = {
    threads: (files) => planFor(files, flags.jobs),
    progress: showProgress,
  };
  try {
    const answer = await ask(analysis, path.resolve("manage.py"), { ...projectOptions(flags), ...choices }).finally(
      () => showProgress(""),
    );
    for (const note of answer.notes) console.error(`note: ${note}`);
    return answer;
  } finally {
    await analysis.close();
  }
}

/** With forward slashes, from the project's folder. */
export function projectPath(root: string, { file }: Pick<QueryPlace, "file">): string {
  return path.posix.relative(root, file);
}

/** The life of a thread that compiles queries. */
export function compileQueries(): Promise<void> {
  return Analysis.serveReviewThread({
    fault(error) {
      if (process.env.QUERYSIGHT_DEBUG) console.error(error);
    },
  });
}
