import { Raised } from "../../values/errors";
import { pure } from "../builtins/lifting";
import { HOLDS } from "../inquiries";
import type { Interpreter } from "../interpreter";
import { inquire } from "../ledger";
import type { Call } from "../objects/call";
import { List, Stream } from "../objects/containers";
import { asString, nativeClass, optional, type Members } from "../objects/native";
import { Instance, Module, type Value } from "../objects/value";
import { MissingModule } from "../runtime/exceptions";
import { pathText } from "./paths";
import { recordClass } from "./records";

function absoluteName(call: Call): string {
  const [given, anchor] = call.bind("name", "package?");
  const [, dots = "", rest = ""] = /^(\.*)(.*)$/s.exec(asString(given)) ?? [];
  const parts = dots ? (optional(anchor, asString)?.split(".") ?? []) : [];
  return [...parts.slice(0, parts.length - dots.length + 1), rest].filter(Boolean).join(".");
}

export function importlibModule(py: Interpreter): Members {
  return {
    import_module: pure((call) => {
      const name = absoluteName(call);
      const module = py.modules.load(name);
      if (module instanceof Module || !py.modules.isSurelyMissing(name)) return module;
      throw new MissingModule(py, name);
    }),
  };
}

export function importlibUtilModule(py: Interpreter): Members {
  const specification = nativeClass("importlib.machinery.ModuleSpec", [], {}, { isPartial: true });
  return {
    find_spec: pure((call) => {
      const name = absoluteName(call);
      const found = py.modules.locate(name);
      if (!found) return py.modules.isSurelyMissing(name) ? null : call.unknown(`the module \`${name}\` was not found`);
      const made = new Instance(specification);
      made.attributes.set("name", name);
      made.attributes.set("origin", found.file ?? null);
      made.attributes.set("submodule_search_locations", found.folders.length > 0 ? new List([...found.folders]) : null);
      return made;
    }),
  };
}

export function importlibMetadataModule(py: Interpreter): Members {
  const normal = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, "_");
  const missing = nativeClass("importlib.metadata.PackageNotFoundError", [py.exceptionClass("ModuleNotFoundError")]);
  return {
    PackageNotFoundError: py.defineException(missing),
    version: pure(({ args: [name] }) => {
      for (const folder of py.modules.searchPath.items.filter((each) => typeof each === "string"))
        for (const entry of py.sources.list(folder) ?? []) {
          const [, distribution = "", version] = /^([^-]+)-(.+)\.dist-info$/.exec(entry) ?? [];
          if (version !== undefined && normal(distribution) === normal(asString(name))) return version;
        }
      throw new Raised("PackageNotFoundError", `${asString(name)} is not installed.`);
    }),
  };
}

export function pkgutilModule(py: Interpreter): Members {
  const { cls, make } = recordClass("pkgutil.ModuleInfo", "module_finder name ispkg");
  const modulesIn = (folder: string, prefix: string, isDeep: boolean): Value[] =>
    [...(py.sources.list(folder) ?? [])].sort().flatMap((entry) => {
      if (/^(?!__init__\.)[^.]+\.py$/.test(entry)) return [make([null, prefix + entry.slice(0, -3), false])];
      const inner = `${folder}/${entry}`;
      if (entry.includes(".") || !inquire(py.sources, HOLDS, inner, "__init__.py")) return [];
      py.spend(1);
      return [make([null, prefix + entry, true]), ...(isDeep ? modulesIn(inner, `${prefix}${entry}.`, true) : [])];
    });
  const lister = (isDeep: boolean): Value =>
    pure((call) => {
      const [folders, prefix = ""] = call.bind("path?", "prefix?", "onerror?");
      const paths = py.iterate(folders ?? py.modules.searchPath).map(pathText);
      return new Stream(paths.flatMap((folder) => modulesIn(folder, asString(prefix), isDeep)));
    });
  return { ModuleInfo: cls, iter_modules: lister(false), walk_packages: lister(true) };
}
