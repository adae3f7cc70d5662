import { Raised } from "../../values/errors";
import { pure } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { List, Tuple } from "../objects/containers";
import { asString, fn, method, nativeClass, optional, type Members } from "../objects/native";
import { DICT, STR, TUPLE } from "../objects/types";
import { Instance, Module, Unknown, type Value } from "../objects/value";
import { osFileFunctions } from "./paths";

const VERSION = { major: 3n, minor: 13n, micro: 0n };

/** A variable that the project's own files don't set is taken to be unset. */
function variable({ py }: Call, name: Value): Value | undefined {
  if (name instanceof Unknown) return name.derive(`os.environ[${name.text}]`);
  const value = py.environment.get(name);
  if (value === undefined) py.assume(assumed("unsetVariable", asString(name)));
  return value;
}

function getenv(call: Call): Value {
  const [name, fallback = null] = call.bind("key", "default?");
  return variable(call, name) ?? fallback;
}

export function osModule(py: Interpreter): Members {
  const environ = new Instance(
    nativeClass("os._Environ", [DICT], {
      get: method((_, call) => getenv(call)),
      __contains__: method((_, call) => variable(call, call.args[0] ?? null) !== undefined),
      __missing__: method((_, call) => {
        const name = py.str(call.args[0] ?? null);
        const subject = `the environment variable ${typeof name === "string" ? name : name.text}`;
        if (!call.site.frame?.guards) return call.unknown(`it is ${subject}`, { cls: STR });
        py.assume(assumed("unsetVariable", typeof name === "string" ? name : name.text));
        throw new Raised("KeyError", `Nothing sets ${subject}.`);
      }),
    }),
  );
  environ.plain = py.environment;
  return { ...osFileFunctions(), environ, getenv: fn(getenv), linesep: "\n" };
}

export function sysModule(py: Interpreter): Members {
  const version = new Instance(nativeClass("sys.version_info", [TUPLE], VERSION));
  version.plain = new Tuple([...Object.values(VERSION), "final", 0n]);
  const modules = nativeClass(
    "sys.modules",
    [],
    {
      __getitem__: method((_, { args: [name] }) => py.modules.load(asString(name))),
      __contains__: method((_, call) => call.unknown("it depends on what was imported")),
    },
    { isPartial: true },
  );
  return {
    path: py.modules.searchPath,
    argv: new List(["manage.py", "runserver"]),
    version_info: version,
    maxsize: 2n ** 63n - 1n,
    modules: new Instance(modules),
  };
}

function absoluteName(call: Call): string {
  const [given, anchor] = call.bind("name", "package?");
  const [, dots = "", rest = ""] = /^(\.*)(.*)$/s.exec(asString(given)) ?? [];
  const parts = optional(anchor, asString)?.split(".") ?? [];
  return [...(dots ? parts.slice(0, parts.length - dots.length + 1) : []), rest].filter(Boolean).join(".");
}

export function importlibModule(py: Interpreter): Members {
  return {
    import_module: pure((call) => {
      const name = absoluteName(call);
      const module = py.modules.load(name);
      if (module instanceof Module || !py.modules.isSurelyMissing(name)) return module;
      throw new Raised("ModuleNotFoundError", `There is no module \`${name}\`.`);
    }),
  };
}

export function importlibUtilModule(py: Interpreter): Members {
  const specification = nativeClass("importlib.machinery.ModuleSpec", [], {}, { isPartial: true });
  return {
    find_spec: pure((call) => {
      const name = absoluteName(call);
      if (py.modules.locate(name)) return new Instance(specification);
      return py.modules.isSurelyMissing(name) ? null : call.unknown(`the module \`${name}\` was not found`);
    }),
  };
}
