import { isInstalledCode, type Members } from "../../../python";
import { BUILT_IN_FOLDER } from "../../built-in-sources";
import type { Django } from "../../context";
import { reachPackage } from "../../project/find-settings";
import { dependencyFiles } from "../../project/requirements";
import { DJANGO_EXTENSIONS } from "./django-extensions";
import { GUARDIAN } from "./guardian";
import type { Library } from "./library";
import { MODEL_UTILS } from "./model-utils";
import { MPTT } from "./mptt";
import { POLYMORPHIC } from "./polymorphic";
import { SAFEDELETE } from "./safedelete";
import { SIMPLE_HISTORY } from "./simple-history";
import { TAGGIT } from "./taggit";
import { tools, versionDoubts } from "./tools";
import { TREEBEARD } from "./treebeard";

export const LIBRARIES: readonly Library[] = [
  DJANGO_EXTENSIONS,
  GUARDIAN,
  MODEL_UTILS,
  MPTT,
  POLYMORPHIC,
  SAFEDELETE,
  SIMPLE_HISTORY,
  TAGGIT,
  TREEBEARD,
];

function membersOf(dj: Django, library: Library, module: string): Members {
  const path = `${BUILT_IN_FOLDER}${module}.py`;
  dj.py.sources.supply(path, library.modules[module] ?? "");
  const members = Object.fromEntries(dj.py.modules.loadFile(path).attributes.entries());
  dj.py.assume(...versionDoubts(dj, library, library.oldest));
  return members;
}

function isRequired({ py: { sources }, root }: Django, { distribution }: Library): boolean {
  const { locks, requirements } = dependencyFiles(sources, root);
  const named = new RegExp(String.raw`^[^#\n]*(?<![\w-])${distribution.replaceAll("-", "[-_]")}(?![\w-])`, "im");
  return [...locks, ...requirements].some((file) => named.test(sources.read(file) ?? ""));
}

/** Runs after the settings, which may add a folder that holds a package of the project's own with one of these names. */
export function installModelLibraries(dj: Django): void {
  const { modules, host } = dj.py;
  dj.define("django._libraries", () => tools(dj, LIBRARIES));
  for (const library of LIBRARIES) {
    const { name, replaced = [] } = library;
    const isApp = dj.settings.installedApps.some((app) => app.split(".")[0] === name);
    if (isApp) reachPackage(dj, name);
    const file = modules.locate(name)?.file;
    if (file !== undefined) {
      for (const module of isInstalledCode(file) ? replaced : [])
        modules.replace(module, () => membersOf(dj, library, module));
      continue;
    }
    // Code that tries an optional import has to find it missing.
    const isWanted = isApp || host.isAbsent?.(name) !== true || isRequired(dj, library);
    const supplied = Object.keys(library.modules);
    // A package of the project's own may lack an `__init__.py`.
    if (!isWanted || supplied.some((module) => modules.locate(module)?.file !== undefined)) continue;
    for (const module of supplied) modules.define(module, () => membersOf(dj, library, module));
  }
}
