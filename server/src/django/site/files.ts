import { fn, Instance, isInstalledCode, List, method, nativeClass, NO_OP, Slot, type Value } from "../../python";
import type { Call } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { absolutePath, isFile, isOwnFile } from "../project/own-files";
import { isFolder } from "../project/paths";
import { siteOf } from "./state";

const TEXT = new Slot<string>("a file");

/** The text of a file of the project or of a package. Undefined for one that may not be read, which may hold secrets. */
function textOf(dj: Django, given: Value): string | undefined {
  const { py, root } = dj;
  const name = py.str(given);
  if (typeof name !== "string") return undefined;
  const file = absolutePath(root, name);
  if (py.tracer && !file.endsWith(".py")) siteOf(dj).opened.add(file);
  if (!isFile(py.sources, file)) {
    const isOwnFolder = isFolder(py.sources, file);
    throw new Raised(isOwnFolder ? "IsADirectoryError" : "FileNotFoundError", `There is no file ${name}.`);
  }
  const mayRead = isOwnFile(py.sources, root, file) || isInstalledCode(py.sources.inspect(file)?.target ?? file);
  return mayRead ? py.sources.read(file) : undefined;
}

/** Lets a site read its templates, and other text, with `open()`. Nothing can be written. */
export function installFiles(dj: Django): void {
  const lines = method((self) => new List(TEXT.of(self).match(/[^\n]*\n|[^\n]+/g) ?? []));
  const members = {
    __enter__: method((self) => self),
    __exit__: NO_OP,
    close: fn(() => null),
    read: method((self) => TEXT.of(self)),
    readlines: lines,
    __iter__: lines,
  };
  const File = nativeClass("io.TextIOWrapper", [], members, { isPartial: true });
  const opened = (call: Call): Value | undefined => {
    const [file, mode = "r"] = call.bind("file", "mode?", "*", "**");
    const text = mode === "r" || mode === "rt" ? textOf(dj, file) : undefined;
    return text === undefined ? undefined : TEXT.set(new Instance(File), text);
  };
  dj.extendHost({
    insteadOf(name, call) {
      if (dj.settings.moduleName === undefined) return undefined;
      if (name === "open") return opened(call);
      return name === "read_text" && call.site.name !== "read_bytes" ? textOf(dj, call.args[0] ?? null) : undefined;
    },
  });
}
