import { asString, BOOL, classMethod, Dict, DICT, FLOAT, List, LIST, method, nativeClass } from "../../python";
import { property, Sequence, Slot, STR, Tuple, TUPLE, typeOf, Unknown } from "../../python";
import type { Call, Members, Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { environAssignments } from "../project/dotenv";
import { absolutePath } from "../project/own-files";
import { parentOf, upwardFrom } from "../project/paths";
import { variablesOf } from "../project/variables";
import { withoutSecrets } from "../secrets";
import { databaseAt } from "./database-url";

const SCHEME = new Slot<ReadonlyMap<string, Value>>("an Env");

function parsed({ py }: Django, text: string, type: Value): Value {
  const items = (list: string): Value[] =>
    (list.match(/[^,]+/g) ?? []).map((item) =>
      type instanceof Sequence ? py.call(type.items[0] ?? STR, [item]) : item,
    );
  if (type === BOOL) return /^(true|on|ok|y|yes|[-+]?0*[1-9]\d*)$/i.test(text.trim());
  if (type === LIST || type instanceof List) return new List(items(text));
  if (type === TUPLE || type instanceof Tuple) return new Tuple(items(text.replace(/^\(+|\)+$/g, "")));
  if (type === DICT)
    return py.call(DICT, [new List(items(text).map((pair) => py.callMethod(pair, "split", ["=", 1n])))]);
  if (type instanceof Dict) throw new Undecidable("a cast that is a dict is not followed");
  // The last comma or point is the decimal one, and the others group digits.
  if (type === FLOAT) return py.call(FLOAT, [text.replace(/[^\d,.-]|[,.](?=.*[,.])/g, "").replace(",", ".")]);
  return py.call(type, [text]);
}

interface Request {
  readonly name: Value;
  readonly type?: Value;
  readonly fallback?: Value;
  readonly parsesDefault?: boolean;
}

function read(dj: Django, self: Value, call: Call, request: Request): Value {
  const { py } = dj;
  const name = asString(py.getAttribute(self, "prefix")) + asString(request.name);
  const declared = SCHEME.get(self)?.get(name);
  const [declaredType, declaredFallback] =
    declared instanceof Sequence && declared.items.length === 2 ? declared.items : [declared];
  const { fallback = declaredFallback } = request;
  const type = request.type ?? declaredType ?? null;
  const value = py.environment.get(name) ?? variablesOf(dj).unset(call, name, fallback);
  if (typeof value !== "string") return value;
  // `$OTHER` stands for another variable.
  if (value.startsWith("$"))
    return py.nested(() => read(dj, self, call, { name: value.replace(/^\$+/, ""), type, fallback }));
  const text = py.isTrue(py.getAttribute(self, "escape_proxy")) ? value.replaceAll("\\$", "$") : value;
  if (text === "" && fallback === null) return null;
  if (text === fallback && !request.parsesDefault) return text;
  if (type !== null) return parsed(dj, text, type);
  if (fallback === undefined || fallback === null || !py.isTrue(py.getAttribute(self, "smart_cast"))) return text;
  if (!(fallback instanceof Unknown)) return parsed(dj, text, typeOf(fallback));
  return fallback.facts.cls === STR ? text : call.unknown(`${name} is cast to the type of a default that is not known`);
}

function readEnv(dj: Django, call: Call): null {
  const variables = variablesOf(dj);
  const [path, overwrite, comments, encoding, more] = call.bind(
    "env_file?",
    "overwrite?",
    "parse_comments?",
    "encoding?",
    "**",
  );
  const file = variables.pathOf(path ?? `${variables.callersFolder(call)}/.env`);
  const text = variables.text(file, { encoding, keepsMark: true });
  if (file === undefined || text === "") return null;
  const given = Array.from(more, ([name, value]) => [name, dj.py.str(value)] as const);
  variables.disown(file);
  variables.load(
    new Map<string, Value>([...given, ...withoutSecrets(new Map(environAssignments(text, dj.py.isTrue(comments))))]),
    dj.py.isTrue(overwrite),
  );
  return null;
}

export function environ(dj: Django): Members {
  const { py } = dj;
  const get = method((self, call) => {
    const [name, type, fallback, parses] = call.bind("var", "cast?", "default?", "parse_default?");
    return read(dj, self, call, { name, type, fallback, parsesDefault: py.isTrue(parses) });
  });
  const scalar = (type: string): Value =>
    method((self, call) => {
      const [name, fallback, multiline] = call.bind("var", "default?", "multiline?", "**");
      const value = read(dj, self, call, { name, type: py.importName(`builtins.${type}`), fallback });
      return typeof value === "string" && py.isTrue(multiline) ? value.replace(/(\\r)?\\n/g, "\n") : value;
    });
  const collection = (typeOfItems: (cast: Value | undefined) => Value): Value =>
    method((self, call) => {
      const [name, cast, fallback] = call.bind("var", "cast?", "default?");
      return read(dj, self, call, { name, type: typeOfItems(cast ?? undefined), fallback });
    });
  const db = method((self, call) => {
    const [name = "DATABASE_URL", fallback, engine] = call.bind("var?", "default?", "engine?", "**");
    return databaseAt(read(dj, self, call, { name, type: STR, fallback }), engine);
  });
  const members: Members = {
    prefix: "",
    smart_cast: true,
    escape_proxy: false,
    __init__: method((self, { keywords }) => (SCHEME.set(self, keywords), null)),
    __call__: get,
    get_value: get,
    __contains__: method((_, { args: [name = null] }) => py.environment.has(name)),
    ...Object.fromEntries(["str", "bool", "int", "float"].map((type) => [type, scalar(type)])),
    list: collection((cast) => new List([cast ?? STR])),
    tuple: collection((cast) => new Tuple([cast ?? STR])),
    dict: collection((cast) => cast ?? DICT),
    db,
    db_url: db,
    db_url_config: classMethod((_, { args: [url = null, engine] }) => databaseAt(url, engine)),
    read_env: classMethod((_, call) => readEnv(dj, call)),
  };
  const Env = nativeClass("environ.Env", [], members, { isPartial: true });
  return { Env, FileAwareEnv: Env, Path: pathClass(dj) };
}

/** `environ.Path`: `root - 2` goes up, and `root("apps")` is the text of a path inside. */
function pathClass({ py, root }: Django): Value {
  const TEXT = new Slot<string>("a path");
  const joined = (parts: readonly Value[]): string =>
    parts.reduce<string>((folder, part) => absolutePath(folder, asString(py.str(part))), root).replace(/(?<=.)\/$/, "");
  const text = method((self, { args }) => joined([TEXT.of(self), ...args]));
  const inside = method((self, { args }) => TEXT.create(cls, joined([TEXT.of(self), ...args])));
  const cls: ReturnType<typeof nativeClass> = nativeClass("environ.Path", [], {
    __init__: method((self, { args: [start = "", ...rest], keywords }) => {
      const first = joined([start]);
      TEXT.set(self, joined([py.isTrue(keywords.get("is_file")) ? (parentOf(first) ?? "/") : first, ...rest]));
      return null;
    }),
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
