import { Instance, method, nativeClass, Slot, Unknown, type Call, type Value } from "../../python";
import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { absolutePath, isFile, isOwnFile } from "../project/own-files";
import { sideEffectsOf } from "../project/side-effects";

const OPENED = new Slot<string>("a file");

/** Marks the unknown text, or the compiled code, of one of the project's Python files. */
class CodeOf {
  constructor(readonly file: string) {}
}

const textOf = (call: Call, file: string): Value => call.unknown("it is read from a file", { tag: new CodeOf(file) });

function codeIn(value: Value | undefined): CodeOf | undefined {
  return value instanceof Unknown && value.facts.tag instanceof CodeOf ? value.facts.tag : undefined;
}

function pythonFile({ py, root }: Django, given: Value | undefined): string | undefined {
  const name = py.str(given ?? null);
  if (typeof name !== "string" || !name.endsWith(".py")) return undefined;
  const file = absolutePath(root, name);
  if (!isOwnFile(py.sources, root, file)) return undefined;
  if (!isFile(py.sources, file)) throw new Raised("FileNotFoundError", `There is no file ${name}.`);
  return file;
}

function exec(dj: Django, call: Call): null | undefined {
  const { py } = dj;
  const { frame, text = "exec()" } = call.site;
  const [code, ...scopes] = call.args;
  if (!frame || scopes.some((scope) => scope instanceof Unknown)) return undefined;
  // A name that only the module has tells its namespace from a dict of the caller's own.
  const isModule = (scope: Value): boolean =>
    py.attempt(() => py.callMethod(scope, "get", ["__file__"])) === frame.module.file;
  if (scopes.length === 0 ? frame.kind !== "module" : !scopes.every(isModule)) return undefined;
  const file = codeIn(code)?.file;
  if (file === undefined) {
    dj.settings.unreadCode.add(assuming("settingsUntouched", text));
    return undefined;
  }
  sideEffectsOf(dj).ran.add(file);
  py.nested(() => py.modules.runIn(frame.module, file));
  return null;
}

/** Settings often pull in a local file with `exec(open(path).read())`. That file is evaluated like any other. */
export function installExecutedFiles(dj: Django): void {
  const members = {
    __enter__: method((self) => self),
    __exit__: method(() => null),
    __iter__: method((_, call) => call.unknown("it is read from a file")),
    close: method(() => null),
    read: method((self, call) => textOf(call, OPENED.of(self))),
  };
  const File = nativeClass("io.TextIOWrapper", [], members, { isPartial: true });
  dj.extendHost({
    insteadOf(name, call) {
      if (!dj.settings.isLoading) return undefined;
      if (name === "exec") return exec(dj, call);
      if (name === "compile") return codeIn(call.args[0]) && call.args[0];
      const file = name === "open" || name === "read_text" ? pythonFile(dj, call.args[0]) : undefined;
      if (file === undefined) return undefined;
      return name === "open" ? OPENED.set(new Instance(File), file) : textOf(call, file);
    },
  });
}
