import { analysisFor } from "./project-flags";
import { type RunFlags, runOptions } from "./run-flags";
import { print, printText } from "./terminal";
import { traceText } from "./trace-text";

export interface RequestFlags extends RunFlags {
  readonly user?: string;
}

/** Traces a request for each URL. Gives the exit code. */
export async function traceRequests(urls: readonly string[], flags: RequestFlags): Promise<number> {
  const options = runOptions(flags);
  const analysis = analysisFor(flags);
  analysis.startDatabase(options);
  let exitCode = 0;
  try {
    for (const [index, url] of urls.entries()) {
      const target = { folder: flags.project ?? process.cwd(), url, user: flags.user };
      if (flags.json) {
        const { isUnknown, json } = await analysis.requestJson(target, options);
        if (isUnknown) exitCode = 1;
        await print(json);
      } else {
        const report = await analysis.traceRequest(target, options);
        if (report.status === "unknown") exitCode = 1;
        await printText((index === 0 ? "" : "\n") + traceText(report));
      }
    }
  } finally {
    await analysis.close();
  }
  return exitCode;
}
