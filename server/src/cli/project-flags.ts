import { Analysis } from "../analysis";
import type { FileOptions } from "../analysis/api";
import type { ProjectFlags } from "./arguments";

/** With `QUERYSIGHT_DEBUG` set, the stack of each internal error goes to standard error. */
export function analysisFor({ project }: ProjectFlags, onFault?: () => void): Analysis {
  return new Analysis({
    root: project,
    fault(error) {
      onFault?.();
      if (process.env.QUERYSIGHT_DEBUG) console.error(error);
    },
  });
}

export function projectOptions({ vendor, dbVersion, django, settings, environment }: ProjectFlags): FileOptions {
  return { vendor, dbVersion, djangoVersion: django, settingsModule: settings, environment };
}

export function chosenZone(name: string | undefined): string | undefined {
  if (name !== undefined && !Analysis.isZone(name))
    throw new Error(`--zone takes a name such as Asia/Tokyo, not "${name}".`);
  return name;
}
