import { asString, BOOL, List, method, nativeClass, optional, NativeContextManager } from "../../python";
import type { Call, Members, Value } from "../../python";
import type { Django } from "../context";
import { nearestFile } from "../project/own-files";
import { parentOf } from "../project/paths";
import { variablesOf } from "../project/variables";
import { databaseAt } from "./database-url";
import { strictBoolean } from "./decouple";
import { dotenvValues } from "./python-dotenv";

function readEnv(dj: Django, call: Call): boolean {
  const { py, root } = dj;
  const variables = variablesOf(dj);
  const [path, recurse = true, , options] = call.bind("path?", "recurse?", "*", "**");
  const named = variables.pathOf(path ?? `${variables.callersFolder(call)}/.env`);
  if (named === undefined) return false;
  const folder = parentOf(named) ?? "";
  const file = py.isTrue(recurse) ? nearestFile(py.sources, root, folder, [named.slice(folder.length + 1)]) : named;
  const values = dotenvValues(dj, file, { overrides: true });
  if (file !== undefined) variables.disown(file);
  variables.load(values, py.isTrue(options.get("override")));
  return values.size > 0;
}

export function environs(dj: Django): Members {
  const { py } = dj;
  const prefixOf = (self: Value): string => optional(py.getAttribute(self, "prefix"), asString) ?? "";
  const read = (self: Value, call: Call, name: Value, fallback: Value | undefined): Value => {
    const full = prefixOf(self) + asString(name);
    const value = py.environment.get(full) ?? variablesOf(dj).unset(call, full, fallback);
    const refers = typeof value === "string" && value.includes("$") && py.isTrue(py.getAttribute(self, "expand_vars"));
    return refers ? call.unknown("`expand_vars` is not followed") : value;
  };
  const convert = (type: Value, text: string): Value => (type === BOOL ? strictBoolean(text) : py.call(type, [text]));
  const scalar = (type: string): Value =>
    method((self, call) => {
      const [name, fallback] = call.bind("name", "default?", "**");
      const value = read(self, call, name, fallback);
      return typeof value === "string" ? convert(py.importName(`builtins.${type}`), value) : value;
    });
  const Env = nativeClass(
    "environs.Env",
    [],
    {
      __init__: method((self, { keywords }) => {
        for (const name of ["prefix", "expand_vars"]) py.setAttribute(self, name, keywords.get(name) ?? null);
        return null;
      }),
      __call__: scalar("str"),
      ...Object.fromEntries(["str", "bool", "int", "float"].map((type) => [type, scalar(type)])),
      list: method((self, call) => {
        const [name, fallback, type = null, options] = call.bind("name", "default?", "subcast?", "**");
        const value = read(self, call, name, fallback);
        if (typeof value !== "string") return value;
        const items = value === "" ? [] : value.split(asString(options.get("delimiter") ?? ","));
        return new List(items.map((item) => (type === null ? item : convert(type, item))));
      }),
      dj_db_url: method((self, call) => {
        const [name, fallback, options] = call.bind("name", "default?", "**");
        return databaseAt(read(self, call, name, fallback), options.get("engine"));
      }),
      prefixed: method(
        (self, { args: [prefix] }) =>
          new NativeContextManager((body) => {
            const outer = prefixOf(self);
            py.setAttribute(self, "prefix", outer + asString(prefix));
            try {
              body(self);
            } finally {
              py.setAttribute(self, "prefix", outer);
            }
          }),
      ),
      read_env: method((_, call) => readEnv(dj, call)),
    },
    { isPartial: true },
  );
  return { Env, FileAwareEnv: Env, env: py.call(Env) };
}
