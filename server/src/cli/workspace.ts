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
