import {
  asString,
  assumed,
  Dict,
  fn,
  Instance,
  List,
  method,
  nativeClass,
  optional,
  property,
  Slot,
  Surrounding,
  Unknown,
} from "../../python";
import { classMethod, type Call, type Members, type Value } from "../../python";
import type { Django } from "../context";
import { readDotenv } from "../project/dotenv";
import { holds, parentOf, upwardFrom, within } from "../project/paths";
import { withoutSecrets } from "../secrets";

const ENGINES: Readonly<Record<string, string>> = {
  postgres: "django.db.backends.postgresql",
  postgresql: "django.db.backends.postgresql",
  pgsql: "django.db.backends.postgresql",
  psql: "django.db.backends.postgresql",
  postgis: "django.contrib.gis.db.backends.postgis",
  sqlite: "django.db.backends.sqlite3",
  spatialite: "django.contrib.gis.db.backends.spatialite",
  mysql: "django.db.backends.mysql",
  oracle: "django.db.backends.oracle",
};

/** The variables of the `.env` beside or above the calling file. */
function nearestDotenv({ py, root }: Django, call: Call): Map<string, string> {
  const start = parentOf(call.span?.file ?? "") ?? root;
  const folder = upwardFrom(start, parentOf(root)).find((each) => holds(py.sources, each, ".env"));
  return readDotenv(py.sources, `${folder ?? root}/.env`);
}

function loadDotenv(dj: Django, call: Call, given: Value | undefined): boolean {
  const { environment, sources } = dj.py;
  const path = optional(given, (each) => dj.py.str(each));
  const variables = typeof path === "string" ? readDotenv(sources, within(dj.root, path)) : nearestDotenv(dj, call);
  for (const [name, value] of withoutSecrets(variables)) if (!environment.has(name)) environment.set(name, value);
  return variables.size > 0;
}

/** Only the engine is taken from a URL: nothing here connects to it. */
function databaseAt(url: Value, engine?: Value): Dict {
  const scheme = typeof url === "string" ? (/^\w+/.exec(url)?.[0] ?? "") : undefined;
  const options = new Dict([["OPTIONS", new Dict()]]);
  options.set("ENGINE", engine ?? (scheme === undefined ? url : (ENGINES[scheme] ?? scheme)));
  for (const part of ["NAME", "USER", "PASSWORD", "HOST", "PORT"])
    options.set(part, new Unknown(part, "it is part of a URL"));
  const file = typeof url === "string" ? /^sqlite:\/\/\/([^?]+)/.exec(url)?.[1] : undefined;
  if (file !== undefined) options.set("NAME", file);
  return options;
}

function cast({ py }: Django, value: Value, type: Value | undefined): Value {
  if (typeof value !== "string" || type === undefined || type === null) return value;
  if (type === py.importName("builtins.bool")) return /^(true|on|ok|y|yes|1)$/i.test(value.trim());
  const isList = type instanceof List || ["list", "tuple"].some((name) => type === py.importName(`builtins.${name}`));
  return isList ? splitList(value) : py.call(type, [value]);
}

function splitList(text: string): List {
  return new List(text.split(",").flatMap((item) => item.trim() || []));
}

function variable(
  { py }: Django,
  call: Call,
  name: string,
  fallback: Value | undefined,
  stated = py.environment.get(name),
): Value {
  if (stated !== undefined) return stated;
  if (fallback === undefined) return call.unknown(`it is the environment variable ${name}`);
  py.assume(assumed("unsetVariable", name));
  return fallback;
}

const SCHEME = new Slot<ReadonlyMap<string, Value>>("an Env");

/** django-environ and environs differ in their arguments: in the first, a cast may come before the default. */
export function environ(dj: Django, library: "environ" | "environs"): Members {
  const { py } = dj;
  const castFirst = library === "environ" ? ["cast"] : [];
  const read = (self: Value, call: Call, name: Value, type: Value | undefined, fallback: Value | undefined): Value => {
    const declared = SCHEME.get(self)?.get(asString(name));
    const [declaredType, declaredFallback] = py.attempt(() => py.iterate(declared ?? null)) ?? [declared];
    const prefix = self instanceof Instance ? (self.attributes.get("prefix") ?? "") : "";
    const value = variable(
      dj,
      call,
      asString(prefix) + asString(name),
      fallback === undefined ? declaredFallback : fallback,
    );
    return cast(dj, value, type ?? declaredType);
  };
  const typed = (type: string, ...leading: string[]): Value =>
    method((self, call) => {
      const [name = null, ...rest] = call.args;
      const fallback = call.keywords.has("default") ? call.keywords.get("default") : rest[leading.length];
      return read(self, call, call.keywords.get("var") ?? name, py.importName(`builtins.${type}`), fallback);
    });
  const db = method((self, call) => {
    const [name = "DATABASE_URL", fallback, engine] = call.bind("var?", "default?", "engine?", "**");
    return databaseAt(read(self, call, name, undefined, fallback), engine);
  });
  const members: Members = {
    __init__: method((self, { keywords }) => {
      if (library === "environ") SCHEME.set(self, keywords);
      else py.setAttribute(self, "prefix", keywords.get("prefix") ?? null);
      return null;
    }),
    __call__: method((self, call) => {
      if (library === "environs") {
        const [name, fallback] = call.bind("name", "default?", "**");
        return read(self, call, name, undefined, fallback);
      }
      const [name, type, fallback] = call.bind("var", "cast?", "default?", "**");
      return read(self, call, name, type, fallback);
    }),
    prefixed: method(
      (self, { args: [prefix] }) =>
        new Surrounding((body) => {
          const outer = py.getAttribute(self, "prefix");
          py.setAttribute(self, "prefix", (typeof outer === "string" ? outer : "") + asString(prefix));
          try {
            body(self);
          } finally {
            py.setAttribute(self, "prefix", outer);
          }
        }),
    ),
    __contains__: method((_, { args: [name = null] }) => py.environment.has(name)),
    ...Object.fromEntries(["str", "bool", "int", "float"].map((type) => [type, typed(type)])),
    list: typed("list", ...castFirst),
    tuple: typed("tuple", ...castFirst),
    db,
    db_url: db,
    dj_db_url: db,
    db_url_config: classMethod((_, { args: [url = null, engine] }) => databaseAt(url, engine)),
    read_env: classMethod(
      (_, call) => (
        loadDotenv(dj, call, call.args[0] ?? call.keywords.get("env_file") ?? call.keywords.get("path")),
        null
      ),
    ),
  };
  const Env = nativeClass(`${library}.Env`, [], members, { isPartial: true });
  return { Env, FileAwareEnv: Env, env: py.call(Env), Path: pathClass(dj) };
}

/** `environ.Path`: `root - 2` goes up, and `root("apps")` is the text of a path inside. */
function pathClass({ py }: Django): Value {
  const TEXT = new Slot<string>("a path");
  const joined = (parts: readonly Value[]): string =>
    asString(
      py.call(
        py.importName("os.path.join"),
        parts.map((each) => py.str(each)),
      ),
    );
  const text = method((self, { args }) => joined([TEXT.of(self), ...args]));
  const inside = method((self, { args }) => TEXT.create(cls, joined([TEXT.of(self), ...args])));
  const cls: ReturnType<typeof nativeClass> = nativeClass("environ.Path", [], {
    __init__: method((self, { args }) => (TEXT.set(self, joined(args)), null)),
    __sub__: method((self, { args: [levels] }) => TEXT.create(cls, upwardFrom(TEXT.of(self))[Number(levels)] ?? "/")),
    __call__: text,
    __str__: text,
    __fspath__: text,
    __add__: inside,
    path: inside,
    root: property((self) => TEXT.of(self)),
  });
  return cls;
}

export function decouple(dj: Django): Members {
  const config = fn((call) => {
    const [option, fallback, type] = call.bind("option", "default?", "cast?");
    const name = asString(option);
    return cast(
      dj,
      variable(
        dj,
        call,
        name,
        fallback,
        dj.py.environment.get(name) ?? withoutSecrets(nearestDotenv(dj, call)).get(name),
      ),
      type,
    );
  });
  const Csv = nativeClass("decouple.Csv", [], { __call__: method((_, { args: [text] }) => splitList(asString(text))) });
  return { config, AutoConfig: fn(() => config), Csv: fn(() => new Instance(Csv)) };
}

export function databaseUrl(dj: Django): Members {
  return {
    DEFAULT_ENV: "DATABASE_URL",
    parse: fn((call) => {
      const [url, engine] = call.bind("url", "engine?", "*", "**");
      return databaseAt(url, engine);
    }),
    config: fn((call) => {
      const [name = "DATABASE_URL", fallback = null, engine] = call.bind("env?", "default?", "engine?", "*", "**");
      const url = variable(dj, call, asString(name), fallback);
      return url === null || url === "" ? new Dict() : databaseAt(url, engine);
    }),
  };
}

export function dotenv(dj: Django): Members {
  const load = fn((call) => loadDotenv(dj, call, call.args[0] ?? call.keywords.get("dotenv_path")));
  return { load_dotenv: load, read_dotenv: load, find_dotenv: fn(() => null) };
}
