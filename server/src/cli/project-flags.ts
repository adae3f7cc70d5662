import { Analysis, type AnalysisOptions } from "../analysis";
import type { FileOptions } from "../analysis/api";
import type { ProjectFlags } from "./arguments";

/** With `QUERYSIGHT_DEBUG` set, the stack of each internal error goes to standard error. */
export function analysisFor({ project, cache }: ProjectFlags, options: AnalysisOptions = {}): Analysis {
  return new Analysis({
    ...options,
    root: project,
    cache: cache === false ? undefined : options.cache,
    fault(error) {
      options.fault?.(error);
      if (process.env.QUERYSIGHT_DEBUG) console.error(error);
    },
  });
}

export function projectOptions(flags: ProjectFlags): FileOptions {
  const { vendor, dbVersion, django, settings, environment, interpreter } = flags;
  return { vendor, dbVersion, djangoVersion: django, settingsModule: settings, environment, interpreter };
}

export function chosenZone(name: string | undefined): string | undefined {
  if (name !== undefined && !Analysis.isZone(name))
    throw new Error(`--zone takes a name such as Asia/Tokyo, not "${name}".`);
  return name;
}
