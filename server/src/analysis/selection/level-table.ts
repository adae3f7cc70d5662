import type { Severity } from "../answers";
import { listed } from "../report/words";
import { RULES } from "../rules/catalog";

export type Level = Severity | "off";

/** The severities that the user chose, by rule. */
export type Levels = ReadonlyMap<string, Level>;

const LEVELS: readonly Level[] = ["error", "warning", "information", "hint", "off"];

export const isRule = (id: string): boolean => RULES.some((rule) => rule.id === id);

/** Reads a table of rules and levels. `source` names it in what is said about a wrong entry, which is skipped. */
export function parseLevels(table: unknown, source: string): { levels: Levels; problems: string[] } {
  const levels = new Map<string, Level>();
  if (table === undefined || table === null) return { levels, problems: [] };
  if (typeof table !== "object" || Array.isArray(table))
    return { levels, problems: [`${source} must map rules to levels.`] };
  const problems: string[] = [];
  for (const [id, given] of Object.entries(table)) {
    const level = LEVELS.find((each) => each === given);
    if (!isRule(id)) problems.push(`${source} names \`${id}\`, which is no rule.`);
    else if (!level) problems.push(`${source} must set \`${id}\` to ${listed(LEVELS, "or")}.`);
    else levels.set(id, level);
  }
  return { levels, problems };
}
