import path from "node:path";
import { isUnknown } from "../analysis/api";
import { type PlanFlags, planOptions, planProgress, preparePlans } from "./plan-flags";
import { analysisFor } from "./project-flags";
import { runOptions } from "./run-flags";
import { print, printText } from "./terminal";
import { excessOf, type Limits } from "./trace-limits";
import { traceRoutes } from "./trace-routes";
import { traceText } from "./trace-text";

export interface RequestFlags extends PlanFlags, Limits {
  readonly user?: string;
  readonly all?: boolean;
}

/** Traces a request for each URL, or with `--all` for each route. Gives the exit code. */
export async function traceRequests(urls: readonly string[], flags: RequestFlags): Promise<number> {
  const options = { ...runOptions(flags), ...planOptions(flags) };
  const analysis = analysisFor(flags, planProgress(flags));
  const folder = flags.project ?? process.cwd();
  analysis.startDatabase(options);
  let exitCode = 0;
  try {
    if (flags.all) return await traceRoutes(analysis, { ...flags, folder }, options);
    await preparePlans(analysis, path.join(folder, "manage.py"), options);
    for (const [index, url] of urls.entries()) {
      const { report, json } = await analysis.requestAnswer({ folder, url, user: flags.user }, options);
      const excess = excessOf(report, flags);
      if (isUnknown(report) || excess !== undefined) exitCode = 1;
      await (flags.json ? print(json) : printText((index === 0 ? "" : "\n") + traceText(report)));
      if (excess !== undefined) console.error(`${url} is ${excess}.`);
    }
  } finally {
    await analysis.close();
  }
  return exitCode;
}
