import { Analysis } from "../analysis";
import type { FileOptions, FindingChoices } from "../analysis/api";

export interface RuleFlags {
  readonly select?: readonly string[];
  readonly extendSelect?: readonly string[];
  readonly ignore?: readonly string[];
}

function rulesIn(names: readonly string[] | undefined, flag: string): string[] | undefined {
  const ids = Analysis.rules.map(({ id }) => id);
  const wrong = names?.find((name) => name !== "ALL" && !ids.includes(name));
  if (wrong !== undefined) throw new Error(`${flag} names "${wrong}", which is no rule. The rules: ${ids.join(", ")}.`);
  return names && (names.includes("ALL") ? ids : [...names]);
}

/** Findings are sorted out after the check, which so keeps its cache. Only a rule that is `off` must be turned on for it. */
export function chosenRules(flags: RuleFlags, off: readonly string[]): FindingChoices & Pick<FileOptions, "levels"> {
  const [select, extra = []] = [rulesIn(flags.select, "--select"), rulesIn(flags.extendSelect, "--extend-select")];
  const named = [...(select ?? []), ...extra];
  const turnedOn = Analysis.rules.filter(({ id }) => named.includes(id) && off.includes(id));
  return {
    select: select && named,
    ignore: rulesIn(flags.ignore, "--ignore"),
    levels: new Map(turnedOn.map(({ id, severity }) => [id, severity])),
  };
}
