import { asString, fn, Instance, List, method, nativeClass, type Call, type Members, type Value } from "../../python";
import type { Django } from "../context";
import { readIni } from "./config-parser";

const ENTRY_POINT = nativeClass(
  "importlib.metadata.EntryPoint",
  [],
  {
    load: method((self, { py }) => {
      const path = asString(py.getAttribute(self, "value")).replace(":", ".");
      return py.importName(path);
    }),
  },
  { isFrozen: true, isPartial: true },
);

function entryPoint(group: string, name: string, target: string): Instance {
  const value = target.replace(/\s*\[.*/, "");
  const [module = "", attr = null] = value.split(":");
  const made = new Instance(ENTRY_POINT);
  for (const entry of Object.entries({ group, name, value, module, module_name: module, attr })) {
    made.attributes.set(...entry);
  }
  return made;
}

/** Plug-ins add themselves to `INSTALLED_APPS` through these. */
function entryPoints(dj: Django, call: Call): Value {
  const { py } = dj;
  if (call.args.length + call.keywords.size === 0) {
    const select = fn((each) => entryPoints(dj, each));
    return new Instance(nativeClass("importlib.metadata.EntryPoints", [], { select }, { isPartial: true }));
  }
  const group = call.keywords.get("group") ?? call.args[0];
  if (typeof group !== "string") return call.unknown("the entry points of all groups are not listed");
  const folders = py.modules.searchPath.items.filter((folder) => typeof folder === "string");
  const files = [...new Set(folders)].flatMap((folder) =>
    (py.sources.list(folder) ?? [])
      .filter((name) => /\.(dist|egg)-info$/.test(name))
      .map((name) => `${folder}/${name}/entry_points.txt`),
  );
  const found = files.flatMap((file) => [...(readIni(py.sources.read(file) ?? "").get(group) ?? [])]);
  const wanted = call.keywords.get("name") ?? call.args[1] ?? null;
  const named = found.filter(([name]) => wanted === null || name === wanted);
  return new List(named.map(([name, target]) => entryPoint(group, name, target)));
}

export function installDistributions(dj: Django): void {
  const list = (): Value => fn((call) => entryPoints(dj, call));
  dj.define(["importlib.metadata", "importlib_metadata"], (): Members => ({ entry_points: list() }));
  dj.define("pkg_resources", () => ({ iter_entry_points: list() }));
}
