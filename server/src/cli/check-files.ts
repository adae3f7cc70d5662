import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";

const NOT_SOURCE = /^(\.|(node_modules|site-packages|dist-packages|__pycache__)$)/;
/** What `venv` and conda put into an environment's folder. */
const OF_ENVIRONMENT = /^(bin|include|lib|lib64|scripts|share)$/i;

const holdsAny = (folder: string, ...names: string[]): boolean =>
  names.some((name) => existsSync(path.join(folder, name)));

/** After `python -m venv .`, a project's folder is an environment too. So is one that was named, perhaps. */
function sourcesIn(folder: string, wasNamed = false): string[] {
  const isEnvironment = holdsAny(folder, "pyvenv.cfg", "conda-meta");
  if (isEnvironment && !wasNamed && !holdsAny(folder, "manage.py", "pyproject.toml", "setup.py")) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCE.test(name) && !(isEnvironment && OF_ENVIRONMENT.test(name)))
    .flatMap((entry) => {
      const file = path.join(folder, entry.name);
      return entry.isDirectory() ? sourcesIn(file) : file.endsWith(".py") ? [file] : [];
    })
    .sort();
}

function sourcesAt(name: string): string[] {
  const stats = statSync(name, { throwIfNoEntry: false });
  if (!stats) throw new Error(`There is no file or folder ${name}.`);
  const files = stats.isDirectory() ? sourcesIn(path.resolve(name), true) : [path.resolve(name)];
  if (files.length === 0) throw new Error(`There is no Python file in ${name}.`);
  return files;
}

/** Throws where a path has nothing to check: a wrong folder in CI must not pass. */
export function filesToCheck(paths: readonly string[]): string[] {
  return [...new Set(paths.flatMap(sourcesAt))];
}
