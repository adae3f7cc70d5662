import { homedir } from "node:os";
import path from "node:path";
import type { ProjectOptions } from "../../django";
import { sourcePath } from "./files";

/** Where the shell that started us would find Python and its packages. */
export function shellOf({ VIRTUAL_ENV, CONDA_PREFIX, PATH = "" }: NodeJS.ProcessEnv): ProjectOptions["shell"] {
  return {
    activated: [VIRTUAL_ENV, CONDA_PREFIX].flatMap((folder) => (folder ? [sourcePath(folder)] : [])),
    path: PATH.split(path.delimiter)
      .filter((folder) => path.isAbsolute(folder))
      .map(sourcePath),
    home: sourcePath(homedir()),
  };
}
