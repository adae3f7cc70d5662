import { type FileReader, isInstalledCode } from "../../python";
import type { Django } from "../context";
import { isFile } from "./own-files";
import { holds, parentOf, sourceFolders, upwardFrom } from "./paths";
import { variablesOf } from "./variables";

const VARIABLE = "DJANGO_SETTINGS_MODULE";
const TOOL_FILES = ["pyproject.toml", "pytest.ini", "setup.cfg", "tox.ini", "mypy.ini"];
const SERVER_FILES = ["wsgi.py", "asgi.py", "__main__.py", "celery.py", "conftest.py", "runtests.py"];
const STATED = /(?:DJANGO_SETTINGS_MODULE["'\]]*\s*[,=:]\s*["']?|--ds[= ])((?!os\.)[\p{L}_][\p{L}\w.]*)/giu;
const LEVELS_TO_REPOSITORY = 3;
const VARIANTS = ["local", "dev", "development", "base", "common"];

/** A settings module that the project may be using. */
export interface Candidate {
  readonly module: string;
  /** The file that names it, or that it is. */
  readonly source: string;
}

function statedIn(reader: FileReader, source: string): Candidate[] {
  const text = (reader.read(source) ?? "").replace(/^\s*#.*$/gm, "");
  const modules = Array.from(text.matchAll(STATED), ([, module = ""]) => module);
  return modules
    .sort((a, b) => Number(a.includes("test")) - Number(b.includes("test")))
    .map((module) => ({ module, source }));
}

/** The folder that a module can be imported from. */
function importRoot(reader: FileReader, file: string): string {
  return upwardFrom(parentOf(file)).find((folder) => !holds(reader, folder, "__init__.py")) ?? "/";
}

/** Makes a file importable by its full name. */
function reach({ modules, sources }: Django["py"], file: string): void {
  const folder = importRoot(sources, file);
  if (!modules.searchPath.items.includes(folder)) modules.searchPath.items.push(folder);
}

/** Those of a folder's modules that set `INSTALLED_APPS`, or may import them from one that does. */
function settingsAmong(reader: FileReader, folder: string, names: readonly string[]): string[] {
  const files = names.map((name) => `${folder}/${name}.py`);
  const texts = files.map((file) => reader.read(file) ?? "");
  if (!texts.some((text) => /^INSTALLED_APPS\b/m.test(text))) return [];
  return files.filter((_, index) => /^INSTALLED_APPS\b|import \*/m.test(texts[index] ?? ""));
}

/** Runs `manage.py`, for what it does to `sys.path` and the environment. */
function runEntryPoint({ py }: Django, script: string): Candidate[] {
  py.modules.runAsMain(script);
  const module = py.environment.get(VARIABLE);
  // One that lies in a package is run from a link or a copy above it.
  if (typeof module === "string" && !py.modules.locate(module)) reach(py, script);
  return [...(typeof module === "string" ? [{ module, source: script }] : []), ...statedIn(py.sources, script)];
}

function filesIn(reader: FileReader, root: string, names: readonly string[], depth: number): string[] {
  return sourceFolders(reader, root, depth).flatMap((folder) =>
    names.filter((name) => holds(reader, folder, name)).map((name) => `${folder}/${name}`),
  );
}

/** The nearest `manage.py`. */
export function findEntryPoint(reader: FileReader, root: string): string | undefined {
  return filesIn(reader, root, ["manage.py"], 0)[0] ?? filesIn(reader, root, ["manage.py"], 2)[0];
}

/** Whatever starts the project, be it a shell, an editor or a container, usually sets the variables of its `.env`. */
function adoptDotenv(dj: Django, home: string): Candidate[] {
  const { py } = dj;
  const source = upwardFrom(home)
    .slice(0, holds(py.sources, home, ".git") ? 1 : 2)
    .map((folder) => `${folder}/.env`)
    .find((file) => isFile(py.sources, file));
  const module = source === undefined ? undefined : variablesOf(dj).adopt(source).get(VARIABLE);
  return source === undefined || module === undefined ? [] : [{ module, source }];
}

/** Likeliest first. Folders join the search path as the files in them are considered. */
export function* settingsCandidates(dj: Django, script: string | undefined): Generator<Candidate> {
  const { root } = dj;
  const { sources: reader, modules } = dj.py;
  const filesNamed = (names: readonly string[], depth: number): string[] => filesIn(reader, root, names, depth);
  const fromDotenv = adoptDotenv(dj, parentOf(script ?? "") ?? root);
  yield* [...fromDotenv, ...(script === undefined ? [] : runEntryPoint(dj, script))];
  for (const file of filesNamed(TOOL_FILES, 0)) yield* statedIn(reader, file);
  for (const file of filesNamed(SERVER_FILES, 3)) {
    const stated = statedIn(reader, file);
    if (stated.length > 0) reach(dj.py, file);
    yield* stated;
  }
  for (const folder of sourceFolders(reader, root, 3)) {
    const names = folder.endsWith("/settings") ? ["__init__", ...VARIANTS] : ["settings", "test_settings"];
    for (const source of settingsAmong(reader, folder, names)) {
      reach(dj.py, source);
      yield { module: modules.nameOf(source), source };
    }
  }
}

/** For a settings module that is missing or has no apps: the variants in it or beside it, such as `dev` and `base`. */
export function variantsOf({ py: { modules, sources } }: Django, module: string): Candidate[] {
  const packages = [module, module.slice(0, Math.max(0, module.lastIndexOf(".")))].filter((name) => name !== "");
  return packages.flatMap((name) =>
    (modules.locate(name)?.folders ?? [])
      .flatMap((folder) => settingsAmong(sources, folder, VARIANTS))
      .map((source) => ({ module: `${name}.${source.slice(source.lastIndexOf("/") + 1, -".py".length)}`, source })),
  );
}

/** For a project with no settings, such as a reusable app: each package that has models. */
export function packagesWithModels({ py, root }: Django): string[] {
  const { sources: reader, modules } = py;
  const hasModels = (folder: string): boolean =>
    holds(reader, folder, "models.py") || holds(reader, `${folder}/models`, "__init__.py");
  return sourceFolders(reader, root, 4)
    .filter((folder) => hasModels(folder) && (isInstalledCode(root) || !isInstalledCode(folder)))
    .filter((folder) => !/\/(tests?|docs|examples?)(\/|$)/.test(folder.slice(root.length)))
    .map((folder) => {
      const from = importRoot(reader, `${folder}/models.py`);
      const top = from === folder ? (parentOf(folder) ?? "/") : from;
      if (!modules.searchPath.items.includes(top)) modules.searchPath.items.push(top);
      return folder.slice(top.length + 1).replaceAll("/", ".");
    });
}

/** A monorepo's package may be importable only through a variable or an installation that isn't in sight. */
export function reachPackage({ py, root }: Django, name: string): void {
  const { sources: reader, modules } = py;
  if (modules.locate(name)) return;
  const repository = upwardFrom(root)
    .slice(0, LEVELS_TO_REPOSITORY + 1)
    .find((folder) => holds(reader, folder, ".git"));
  const parent = sourceFolders(reader, repository ?? root, 3).find(
    (folder) =>
      holds(reader, folder, name) &&
      holds(reader, `${folder}/${name}`, "__init__.py") &&
      (!holds(reader, folder, "__init__.py") || folder.endsWith("/apps")),
  );
  if (parent !== undefined) modules.searchPath.items.push(parent);
}
