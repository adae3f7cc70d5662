import { asString, Dict, fn, optional, STR, Unknown, type Call, type Members, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { dotenvAssignments, expanded, withValues } from "../project/dotenv";
import { nearestFile } from "../project/own-files";
import { variablesOf } from "../project/variables";
import { withoutSecrets } from "../secrets";

/** Stands for an outer value that is not known, such as a secret. No real variable can hold it. */
const HIDDEN = "\0";

interface Reading {
  readonly overrides: boolean;
  readonly interpolate?: Value;
  readonly encoding?: Value;
}

/** A file's variables as python-dotenv gives them. */
export function dotenvValues(dj: Django, file: string | undefined, reading: Reading): Map<string, Value> {
  const variables = variablesOf(dj);
  const assignments = dotenvAssignments(variables.text(file, reading));
  const fillsIn = reading.interpolate === undefined || dj.py.isTrue(reading.interpolate);
  const outer = (name: string): string | undefined => {
    const isOwnLine = assignments.some(([each]) => each === name);
    const value = isOwnLine ? variables.stated(name) : dj.py.environment.get(name);
    return value === undefined || typeof value === "string" ? value : HIDDEN;
  };
  const values = fillsIn ? expanded(assignments, outer, !reading.overrides) : new Map(assignments);
  const shown = withoutSecrets(withValues(values));
  const known = (name: string, value = shown.get(name) ?? null): Value =>
    typeof value === "string" && value.includes(HIDDEN)
      ? new Unknown(name, `${name} is made from a variable that is not known`, { cls: STR })
      : value;
  return new Map(Array.from(values.keys(), (name) => [name, known(name)]));
}

export function dotenv(dj: Django): Members {
  const { py, root } = dj;
  const variables = variablesOf(dj);
  const find = (start: string, name = ".env"): string | undefined => nearestFile(py.sources, root, start, [name]);
  const fileOf = (call: Call, path: Value | undefined, stream?: Value): string | undefined => {
    const given = path ?? stream ?? null;
    return given === null ? find(variables.callersFolder(call)) : variables.pathOf(given);
  };
  const load = (file: string | undefined, reading: Reading): boolean => {
    const values = dotenvValues(dj, file, reading);
    if (file !== undefined) variables.disown(file);
    variables.load(values, reading.overrides);
    return values.size > 0;
  };
  return {
    load_dotenv: fn((call) => {
      const names = ["dotenv_path?", "stream?", "verbose?", "override?", "interpolate?", "encoding?", "**"] as const;
      const [path, stream, , override, interpolate, encoding] = call.bind(...names);
      return load(fileOf(call, path, stream), { overrides: py.isTrue(override), interpolate, encoding });
    }),
    dotenv_values: fn((call) => {
      const names = ["dotenv_path?", "stream?", "verbose?", "interpolate?", "encoding?"] as const;
      const [path, stream, , interpolate, encoding] = call.bind(...names);
      return new Dict(dotenvValues(dj, fileOf(call, path, stream), { overrides: true, interpolate, encoding }));
    }),
    find_dotenv: fn((call) => {
      const [name, mustExist, usesCwd] = call.bind("filename?", "raise_error_if_not_found?", "usecwd?");
      const wanted = optional(name, (each) => asString(py.str(each)));
      const found = find(py.isTrue(usesCwd) ? root : variables.callersFolder(call), wanted);
      if (found === undefined && py.isTrue(mustExist)) throw new Raised("OSError", `There is no ${wanted ?? ".env"}.`);
      return found ?? "";
    }),
    // django-dotenv has the same module name.
    read_dotenv: fn((call) => {
      const [path, override] = call.bind("dotenv?", "override?");
      return load(fileOf(call, path), { overrides: py.isTrue(override) });
    }),
  };
}
