import { diffJson, diffMarkdown, diffText } from "./diff-formats";
import { review, type ReviewFlags } from "./review";
import { print, printText, shortPath } from "./terminal";

export interface DiffFlags extends ReviewFlags {
  readonly format: "text" | "json" | "markdown";
  readonly values?: boolean;
  readonly exitCode?: boolean;
  /** True for all of them. */
  readonly routes?: number | boolean;
}

const USUAL_ROUTES = 20;

function mostRoutes({ routes, format }: DiffFlags): number {
  if (routes === undefined) return format === "json" ? 0 : USUAL_ROUTES;
  return routes === true ? Infinity : Number(routes);
}

/** Gives the exit code. */
export async function diffCommand(ref: string, flags: DiffFlags): Promise<number> {
  const diff = await review(flags, (analysis, file, options) =>
    analysis.diff(ref, file, {
      ...options,
      values: flags.values,
      routes: mostRoutes(flags),
      isBrief: flags.routes === undefined,
    }),
  );
  if (diff.routes?.problem) console.error(`note: No route was traced. ${diff.routes.problem}`);
  if (flags.format === "json") {
    for (const { file, line, reason } of diff.uncompared)
      console.error(`note: ${shortPath(file)}:${line} was not compared: ${reason}.`);

    await print(diffJson(diff));
  } else await printText(flags.format === "text" ? diffText(diff) : diffMarkdown(diff));
  return flags.exitCode && diff.changes.length + (diff.routes?.changes.length ?? 0) > 0 ? 1 : 0;
}
