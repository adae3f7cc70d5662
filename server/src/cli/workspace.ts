import { parseZone } from "../analysis/clock";
import type { CompileOptions } from "../analysis/options";
import { Workspace } from "../analysis/workspace/workspace";
import type { ProjectFlags } from "./arguments";

/** With `QUERYSIGHT_DEBUG` set, the stack of each internal error goes to standard error. */
export function newWorkspace({ project }: ProjectFlags, onFault?: () => void): Workspace {
  return new Workspace(project, {
    fault(error) {
      onFault?.();
      if (process.env.QUERYSIGHT_DEBUG) console.error(error);
    },
  });
}

export function projectOptions({ vendor, dbVersion, django, settings, environment }: ProjectFlags): CompileOptions {
  return { vendor, dbVersion, djangoVersion: django, settingsModule: settings, environment };
}

export function chosenZone(name: string | undefined): CompileOptions["zone"] {
  const zone = name === undefined ? undefined : parseZone(name);
  if (name !== undefined && !zone) throw new Error(`--zone takes a name such as Asia/Tokyo, not "${name}".`);
  return zone;
}
