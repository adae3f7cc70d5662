import { HOLDS, IS_FOLDER } from "../inquiries";
import { inquire } from "../ledger";
import { posix } from "node:path";
import { pure, Receiver, unknownResult } from "../builtins/lifting";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import { List, Tuple } from "../objects/containers";
import { asClass, asString, fn, method, nativeClass, Slot, type Members } from "../objects/native";
import { BOOL, STR } from "../objects/types";
import { Instance, type Value } from "../objects/value";

const LOCATION = new Slot<string>("a path");
const path = new Receiver(pathText);

export function pathText(value: Value): string {
  return LOCATION.get(value) ?? asString(value);
}

function isAbsolute(text: string): boolean {
  return /^(\/|[A-Za-z]:\/)/.test(text);
}

function join(parts: readonly Value[]): string {
  return parts
    .map(pathText)
    .reduce((sum, part) => (isAbsolute(part) || sum === "" ? part : `${sum.replace(/\/$/, "")}/${part}`), "");
}

function normalized(text: string): string {
  return posix.normalize(text).replace(/(?<=.)\/$/, "");
}

/** The working directory is taken to be the first folder of the search path. */
function absolute({ modules }: Interpreter, text: string): string {
  return normalized(join([modules.searchPath.items.find((each) => typeof each === "string") ?? "/", text]));
}

function dirname(text: string): string {
  return text.slice(0, text.lastIndexOf("/") + 1).replace(/(?<=.)\/$/, "");
}

function basename(text: string): string {
  return text.slice(text.lastIndexOf("/") + 1);
}

function isFolder(text: string, { py }: Call): boolean {
  return inquire(py.sources, IS_FOLDER, absolute(py, text));
}

function exists(text: string, { py }: Call): boolean {
  const full = absolute(py, text);
  return inquire(py.sources, HOLDS, dirname(full), basename(full));
}

function isFile(text: string, call: Call): boolean {
  return exists(text, call) && !isFolder(text, call);
}

function pathOf(text: string): Instance {
  return LOCATION.create(PATH, text.replace(/\/\.(?=\/|$)|(?<=.)\/+$/g, "") || ".");
}

function ancestors(text: string): Value[] {
  const parent = posix.dirname(text);
  return parent === text ? [] : [pathOf(parent), ...ancestors(parent)];
}

const joined = path.pure((self, { args }) => pathOf(join([self, ...args])));
const resolved = path.pure((self, { py }) => pathOf(absolute(py, self)));
const asText = path.pure((self) => self, STR);

const reading = (name: string): Value =>
  method((self, call) => call.py.host.insteadOf?.(name, call.prepend(self)) ?? call.unknown("it is read from a file"));

const PATH = nativeClass(
  "pathlib.Path",
  [],
  {
    __new__: fn(
      (call) =>
        unknownResult(call) ?? LOCATION.create(asClass(call.args[0]), LOCATION.of(pathOf(join(call.args.slice(1))))),
    ),
    __truediv__: joined,
    __rtruediv__: path.pure((self, { args }) => pathOf(join([...args, self]))),
    __eq__: method((self, { args: [other] }) => LOCATION.get(self) === LOCATION.get(other)),
    __str__: asText,
    __fspath__: asText,
    as_posix: asText,
    joinpath: joined,
    with_name: path.pure((self, { args: [name] }) => pathOf(join([posix.dirname(self), asString(name)]))),
    with_suffix: path.pure((self, { args: [suffix] }) =>
      pathOf(self.slice(0, self.length - posix.extname(self).length) + asString(suffix)),
    ),
    resolve: resolved,
    absolute: resolved,
    exists: path.pure(exists, BOOL),
    open: reading("open"),
    read_text: reading("read_text"),
    read_bytes: reading("read_text"),
    is_dir: path.pure(isFolder, BOOL),
    is_file: path.pure(isFile, BOOL),
    ...path.properties({
      parent: (self) => pathOf(posix.dirname(self)),
      parents: (self) => new Tuple(ancestors(self)),
      name: basename,
      stem: (self) => posix.parse(self).name,
      suffix: (self) => posix.extname(self),
    }),
  },
  { isFrozen: true, isPartial: true },
);

export function pathlibModule(): Members {
  return { Path: PATH, PurePath: PATH, PosixPath: PATH, PurePosixPath: PATH };
}

export function osPathModule(): Members {
  const of = (compute: (text: string, call: Call) => Value): Value =>
    pure((call) => compute(pathText(call.args[0] ?? null), call));
  const resolve = of((text, { py }) => absolute(py, text));
  return {
    sep: "/",
    pardir: "..",
    join: pure(({ args }) => join(args), STR),
    dirname: of(dirname),
    basename: of(basename),
    curdir: ".",
    normcase: of((text) => text),
    normpath: of(normalized),
    abspath: resolve,
    realpath: resolve,
    relpath: of(
      (text, { py, args: [, start = "."] }) => posix.relative(absolute(py, pathText(start)), absolute(py, text)) || ".",
    ),
    isabs: of(isAbsolute),
    split: of((text) => new Tuple([dirname(text), basename(text)])),
    splitext: of((text) => new Tuple([text.slice(0, text.length - posix.extname(text).length), posix.extname(text)])),
    exists: of(exists),
    lexists: of(exists),
    isdir: of(isFolder),
    isfile: of(isFile),
  };
}

/** The part of `os` that is about files. */
export function osFileFunctions(): Members {
  return {
    sep: "/",
    pardir: "..",
    curdir: ".",
    fspath: pure(({ args: [value = null] }) => pathText(value), STR),
    getcwd: fn(({ py }) => absolute(py, ".")),
    listdir: pure(
      ({ py, args: [folder = "."] }) => new List([...(py.sources.list(absolute(py, pathText(folder))) ?? [])]),
    ),
  };
}
