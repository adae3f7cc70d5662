import { asString, Dict, DICT, Instance, method, nativeClass, Sequence, Unknown } from "../../python";
import type { Call, Members, Value } from "../../python";
import type { Django } from "../context";
import { variablesOf } from "../project/variables";
import { strictBoolean } from "./decouple";
import { dotenvValues } from "./python-dotenv";

/** These options don't change where a field's value comes from, or are followed here. */
const KNOWN_OPTIONS = /^(env_(file|file_encoding|prefix|nested_delimiter)|case_sensitive|extra|frozen)$/;

/** `model_config` of the class and its bases, or the older `class Config`, with the arguments such as `_env_file`. */
function optionsOf({ py }: Django, self: Instance, call: Call): Map<string, Value> {
  const entries = self.cls.mro.toReversed().flatMap(({ attributes }) => {
    const [config, older] = [attributes.get("model_config"), attributes.get("Config")];
    const stated = config ?? (older === undefined ? undefined : py.getAttribute(older, "__dict__"));
    return stated instanceof Dict ? stated.entries().map(([name, value]) => [asString(name), value] as const) : [];
  });
  const given = [...call.keywords].flatMap(([name, value]) =>
    name[0] === "_" ? [[name.slice(1), value] as const] : [],
  );
  return new Map([...entries, ...given].filter(([name]) => !name.startsWith("_")));
}

/** A later file wins over an earlier one, and the environment over all of them. */
function variablesFor(dj: Django, options: ReadonlyMap<string, Value>): (readonly [string, Value])[] {
  const variables = variablesOf(dj);
  const stated = options.get("env_file") ?? null;
  const files = (stated instanceof Sequence ? stated.items : stated === null ? [] : [stated]).map((each) =>
    variables.pathOf(each),
  );
  for (const file of files) if (file !== undefined) variables.disown(file);
  const reading = { overrides: true, encoding: options.get("env_file_encoding") };
  return [
    ...files.flatMap((file) => [...dotenvValues(dj, file, reading)]),
    ...dj.py.environment.entries().map(([name, value]) => [asString(name), value] as const),
  ];
}

/** The field's default tells its type. Any other type is left to pydantic, which is not read. */
function converted(name: string, value: Value, fallback: Value | undefined): Value {
  if (typeof value !== "string" || typeof fallback === "string") return value;
  if (typeof fallback === "boolean") return strictBoolean(value);
  if (typeof fallback === "bigint" && /^-?\d+$/.test(value)) return BigInt(value);
  return new Unknown(name, `pydantic's conversion of \`${name}\` is not followed`);
}

function initialise(dj: Django, self: Instance, call: Call): void {
  const options = optionsOf(dj, self, call);
  const spelling = (name: string): string => (dj.py.isTrue(options.get("case_sensitive")) ? name : name.toLowerCase());
  const variables = new Map(variablesFor(dj, options).map(([name, value]) => [spelling(name), value]));
  const prefix = asString(options.get("env_prefix") ?? "");
  const isFollowed = [...options.keys()].every((name) => KNOWN_OPTIONS.test(name));
  const fields = self.cls.mro.flatMap(({ attributes }) => {
    const annotations = attributes.get("__annotations__");
    return annotations instanceof Dict ? annotations.keys().map(asString) : [];
  });
  for (const name of fields) {
    const [found = null, fallback] = [
      variables.get(spelling(prefix + name)),
      self.cls.ownerOf(name)?.attributes.get(name),
    ];
    const read = (): Value => {
      if (!isFollowed) return new Unknown(name, "an option of its `BaseSettings` class is not followed");
      return found === null
        ? variablesOf(dj).unset(call, (prefix + name).toUpperCase(), fallback)
        : converted(name, found, fallback);
    };
    self.attributes.set(name, call.keywords.has(name) ? (call.keywords.get(name) ?? null) : read());
  }
}

export function pydanticSettings(dj: Django): Members {
  const __init__ = method((self, call) => {
    if (self instanceof Instance) initialise(dj, self, call);
    return null;
  });
  const BaseSettings = nativeClass("pydantic_settings.BaseSettings", [], { __init__ }, { isPartial: true });
  return { BaseSettings, SettingsConfigDict: DICT };
}
