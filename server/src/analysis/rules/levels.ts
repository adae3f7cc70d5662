import path from "node:path";
import { parse, TomlError } from "smol-toml";
import type { Severity } from "../answers";
import { listed } from "../report/words";
import type { OpenFile } from "../workspace/open-project";
import { RULES } from "./catalog";

export type Level = Severity | "off";

/** The severities that the user chose, by rule. */
export type Levels = ReadonlyMap<string, Level>;

const LEVELS: readonly Level[] = ["error", "warning", "information", "hint", "off"];

function property(holder: unknown, name: string): unknown {
  return typeof holder === "object" && holder !== null ? Reflect.get(holder, name) : undefined;
}

/** Reads a table of rules and levels. `source` names it in what is said about a wrong entry, which is skipped. */
export function parseLevels(table: unknown, source: string): { levels: Levels; problems: string[] } {
  const levels = new Map<string, Level>();
  if (table === undefined || table === null) return { levels, problems: [] };
  if (typeof table !== "object" || Array.isArray(table))
    return { levels, problems: [`${source} must map rules to levels.`] };
  const problems: string[] = [];
  for (const [id, given] of Object.entries(table)) {
    const level = LEVELS.find((each) => each === given);
    if (!RULES.some((rule) => rule.id === id)) problems.push(`${source} names \`${id}\`, which is no rule.`);
    else if (!level) problems.push(`${source} must set \`${id}\` to ${listed(LEVELS, "or")}.`);
    else levels.set(id, level);
  }
  return { levels, problems };
}

/** From the nearest pyproject.toml above a file that has `[tool.querysight]`. */
export function projectLevels({ project, source }: OpenFile): Levels {
  for (let folder = source.file; folder !== (folder = path.posix.dirname(folder));) {
    const file = path.posix.join(folder, "pyproject.toml");
    const text = project.sources.read(file);
    if (!text?.includes("querysight")) continue;
    const encoding = project.sources.inspect(file)?.encoding ?? "UTF-8";
    if (!encoding.startsWith("UTF-8")) {
      project.django.report(`${file} is in ${encoding}, and TOML must be UTF-8, so its rule settings are ignored.`);
      continue;
    }
    try {
      const section = property(property(parse(text), "tool"), "querysight");
      if (section === undefined) continue;
      const { levels, problems } = parseLevels(property(section, "rules"), `[tool.querysight.rules] in ${file}`);
      for (const problem of problems) project.django.report(problem);
      return levels;
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      project.django.report(`${file} is not valid TOML at line ${error.line}, so its rule settings are ignored.`);
    }
  }
  return new Map();
}
