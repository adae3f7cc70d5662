import type { FileReader } from "../../python";
import { holds, parentOf, sourceFolders, upwardFrom } from "./paths";

const PROJECT_FILES = ["pyproject.toml", "setup.py", "setup.cfg", "Pipfile", "requirements.txt", ".git"];

/** Where a `manage.py` below `marked` is another project's: the nearest of `folders` that has a site of its own. */
function siteBeside(reader: FileReader, marked: string, folders: readonly string[]): string | undefined {
  const inner = folders.slice(0, folders.indexOf(marked)).filter((folder) => !holds(reader, folder, "__init__.py"));
  const holdsWithin = (folder: string, depth: number, names: readonly string[]): boolean =>
    sourceFolders(reader, folder, depth).some((each) => names.some((name) => holds(reader, each, name)));
  const site = inner.find(
    (folder) => holdsWithin(folder, 1, ["wsgi.py", "asgi.py"]) && !holdsWithin(folder, 2, ["manage.py"]),
  );
  return site !== undefined && holdsWithin(marked, 2, ["manage.py"]) ? site : undefined;
}

/** The folder of the project that a file belongs to. The search stops at `boundary`, the workspace's folder. */
export function findProjectRoot(file: string, reader: FileReader, boundary?: string): string {
  const all = upwardFrom(parentOf(file), boundary);
  // An installed package belongs to the project that its environment serves.
  const isInstalledIn = (folder: string): boolean =>
    holds(reader, folder, "pyvenv.cfg") && /^\/(lib(64)?|Lib|bin|Scripts)\//.test(file.slice(folder.length));
  const environment = all.findIndex(isInstalledIn);
  // After `python -m venv .` the environment's folder is the project's too.
  const folders = all.slice(
    holds(reader, all[environment] ?? "", "manage.py") ? Math.max(environment, 0) : environment + 1,
  );
  const isPackage = (folder: string): boolean => holds(reader, folder, "__init__.py");
  const isMarked = (folder: string): boolean => PROJECT_FILES.some((name) => holds(reader, folder, name));
  const isEntryPoint = (folder: string): boolean =>
    holds(reader, folder, "manage.py") &&
    (!isPackage(folder) || /DJANGO_SETTINGS_MODULE|execute_from/.test(reader.read(`${folder}/manage.py`) ?? ""));
  const repository = folders.findIndex((folder) => holds(reader, folder, ".git"));
  const candidates = repository < 0 ? folders : folders.slice(0, repository + 1);
  const marked = candidates.find((folder) => isMarked(folder) && !isPackage(folder));
  const outsidePackages = folders[folders.findLastIndex(isPackage) + 1];
  return (
    candidates.find(isEntryPoint) ??
    (marked === undefined ? undefined : (siteBeside(reader, marked, candidates) ?? marked)) ??
    (folders.at(-1) === boundary ? boundary : outsidePackages) ??
    folders.at(-1) ??
    all[0] ??
    "/"
  );
}
