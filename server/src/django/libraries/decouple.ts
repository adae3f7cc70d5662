import { asString, BOOL, fn, Instance, List, method, nativeClass, optional, Slot, Unknown } from "../../python";
import type { Call, Members, Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { decoupleAssignments } from "../project/dotenv";
import { nearestFile } from "../project/own-files";
import { variablesOf } from "../project/variables";
import { withoutSecrets } from "../secrets";
import { iniOptions } from "./config-parser";

type Repository = (name: string) => Value | undefined;

const REPOSITORY = new Slot<Repository>("a repository");
const ITEM = /"([^"]*)"|'([^']*)'/g;

/** The words that decouple and environs take for a boolean. Any other is an error. */
export function strictBoolean(text: string): boolean {
  if (/^(y|yes|t|true|on|1)$/i.test(text)) return true;
  if (/^(n|no|f|false|off|0)$/i.test(text)) return false;
  throw new Raised("ValueError", "A variable that is cast to bool is neither true nor false.");
}

function repositoryAt(dj: Django, file: string | undefined, isIni: boolean, encoding?: Value): Repository {
  const text = variablesOf(dj).text(file, { encoding, keepsMark: true });
  if (isIni) return iniOptions(text, "settings");
  const values = withoutSecrets(new Map(decoupleAssignments(text)));
  return (name) => values.get(name);
}

function lookUp(dj: Django, call: Call, repository: Repository | undefined): Value {
  const { py } = dj;
  const variables = variablesOf(dj);
  const [option, fallback, type] = call.bind("option", "default?", "cast?");
  const name = asString(option);
  const found = repository ? (variables.stated(name) ?? repository(name)) : py.environment.get(name);
  const value = found ?? variables.unset(call, name, fallback);
  if (type === undefined || value instanceof Unknown) return value;
  return type === BOOL ? value !== "" && strictBoolean(asString(py.str(value))) : py.call(type, [value]);
}

/** Finds its file on first use, and keeps it. */
function autoConfig(dj: Django, searchPath?: string): Value {
  let search: { readonly repository: Repository | undefined } | undefined;
  const find = (start: string): Repository | undefined => {
    const file = nearestFile(dj.py.sources, dj.root, start, ["settings.ini", ".env"]);
    return file === undefined ? undefined : repositoryAt(dj, file, file.endsWith(".ini"));
  };
  return fn((call) => {
    search ??= { repository: find(searchPath ?? variablesOf(dj).callersFolder(call)) };
    return lookUp(dj, call, search.repository);
  });
}

/** Quotes keep a delimiter inside an item. */
function csv({ py }: Django, call: Call): Value {
  const [type, delimiter = ",", strip = null, finish] = call.bind("cast?", "delimiter?", "strip?", "post_process?");
  const pattern = new RegExp(`(?:"[^"]*"|'[^']*'|[^${asString(delimiter).replace(/\W/g, "\\$&")}])+`, "g");
  return fn(({ args: [given = null] }) => {
    const text = optional(given, asString) ?? "";
    if (/[#\\]/.test(text)) throw new Undecidable("the comments and escapes of `Csv` are not followed");
    const items = (text.match(pattern) ?? []).map((item) =>
      py.callMethod(item.replace(ITEM, "$1$2"), "strip", [strip]),
    );
    const list = new List(items.map((item) => (type === undefined ? item : py.call(type, [item]))));
    return finish === undefined ? list : py.call(finish, [list]);
  });
}

export function decouple(dj: Django): Members {
  const variables = variablesOf(dj);
  const opened = nativeClass("decouple.Repository", [], {}, { isPartial: true });
  const repository = (isIni: boolean): Value =>
    fn((call) => {
      const [source, encoding] = call.bind("source", "encoding?");
      return REPOSITORY.create(opened, repositoryAt(dj, variables.pathOf(source), isIni, encoding));
    });
  const get = method((self, call) => lookUp(dj, call, REPOSITORY.of(self)));
  const Config = nativeClass("decouple.Config", [], {
    __init__: method((self, call) => (REPOSITORY.set(self, REPOSITORY.of(call.bind("repository")[0])), null)),
    __call__: get,
    get,
  });
  return {
    config: autoConfig(dj),
    AutoConfig: fn((call) => {
      const start = optional(call.bind("search_path?")[0], (path) => variables.pathOf(path));
      return autoConfig(dj, start);
    }),
    Config,
    RepositoryEnv: repository(false),
    RepositoryIni: repository(true),
    RepositoryEmpty: fn(() => REPOSITORY.set(new Instance(opened), () => undefined)),
    Csv: fn((call) => csv(dj, call)),
  };
}
