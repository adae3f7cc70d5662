import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { List, Tuple } from "../objects/containers";
import { asString, fn, method, IDENTITY, nativeClass, NO_OP, type Members } from "../objects/native";
import { DICT, STR } from "../objects/types";
import { Instance, type Module, Unknown, type Value } from "../objects/value";
import { exceptionInfo } from "../runtime/exceptions";
import { CURRENT_FRAME } from "./frames";
import { SEEK } from "./io";
import { osFileFunctions } from "./paths";
import { RANDOM_BYTES } from "./random";
import { recordClass } from "./records";
import { objectWith } from "./text";

const OPEN_FLAGS = { O_RDONLY: 0n, O_WRONLY: 1n, O_RDWR: 2n, O_CREAT: 64n, O_EXCL: 128n, O_TRUNC: 512n, O_BINARY: 0n };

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
  const host = py.modules.readsThrough
    ? { ...SEEK, ...OPEN_FLAGS, name: "posix", altsep: null, pathsep: ":", urandom: RANDOM_BYTES, getpid: fn(() => 1n) }
    : {};
  return { ...osFileFunctions(), ...host, environ, getenv: fn(getenv), linesep: "\n" };
}

/** That of the Python whose files are read, if any are. */
function pythonVersion({ modules }: Interpreter): bigint[] {
  const file = modules.readsThrough ? modules.locate("keyword")?.file : undefined;
  const [, minor = "13"] = /python3\.?(\d+)t?\/(?:Lib\/)?keyword\.py$/i.exec(file ?? "") ?? [];
  return [3n, BigInt(minor), 0n];
}

function moduleTable(py: Interpreter): Instance {
  const loaded = (name: Value | undefined): Module | undefined =>
    py.modules.fromFiles().find((each) => each.name === name);
  const lookups = {
    get: method((_, { args: [name, fallback = null] }) => loaded(name) ?? fallback),
    __contains__: method((_, { args: [name] }) => loaded(name) !== undefined),
  };
  const members = {
    __getitem__: method((_, { args: [name] }) => py.modules.load(asString(name))),
    __contains__: method((_, call) => call.unknown("it depends on what was imported")),
    ...(py.modules.readsThrough ? lookups : {}),
  };
  return new Instance(nativeClass("sys.modules", [], members, { isPartial: true }));
}

export function sysModule(py: Interpreter): Members {
  const version = pythonVersion(py);
  const always = {
    path: py.modules.searchPath,
    argv: new List(["manage.py", "runserver"]),
    version_info: recordClass("sys.version_info", "major minor micro releaselevel serial").make([
      ...version,
      "final",
      0n,
    ]),
    maxsize: 2n ** 63n - 1n,
    modules: moduleTable(py),
    exc_info: fn(() => exceptionInfo(py)),
  };
  if (!py.modules.readsThrough) return always;
  const stream = objectWith("io.TextIOWrapper", {
    write: NO_OP,
    flush: NO_OP,
    isatty: fn(() => false),
    encoding: "utf-8",
  });
  return {
    ...always,
    version: version.join("."),
    platform: "linux",
    byteorder: "little",
    maxunicode: 0x10ffffn,
    warnoptions: new List(),
    implementation: objectWith("types.SimpleNamespace", { name: "cpython" }),
    float_info: objectWith("sys.float_info", {
      max: Number.MAX_VALUE,
      min: 2 ** -1022,
      epsilon: Number.EPSILON,
      dig: 15n,
    }),
    stdout: stream,
    stderr: stream,
    intern: IDENTITY,
    _getframe: CURRENT_FRAME,
    audit: NO_OP,
    getdefaultencoding: fn(() => "utf-8"),
    getfilesystemencoding: fn(() => "utf-8"),
    getrecursionlimit: fn(() => 1000n),
  };
}

export function platformModule(py: Interpreter): Members {
  return {
    system: fn(() => "Linux"),
    python_implementation: fn(() => "CPython"),
    python_version: fn(() => pythonVersion(py).join(".")),
    python_version_tuple: fn(() => new Tuple(pythonVersion(py).map(String))),
  };
}

export function errnoModule(): Members {
  return {
    EPERM: 1n,
    ENOENT: 2n,
    EIO: 5n,
    EACCES: 13n,
    EEXIST: 17n,
    ENOTDIR: 20n,
    EISDIR: 21n,
    EINVAL: 22n,
    EPIPE: 32n,
    ENAMETOOLONG: 36n,
  };
}
