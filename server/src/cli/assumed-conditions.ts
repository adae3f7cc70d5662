import { InvalidArgumentError } from "commander";

/** Reads one `--assume`. `x` flips a condition, and `x=true`, `x=false` and `not x` say which way it goes. */
export function assumedConditions(given: string, earlier: readonly string[] = []): string[] {
  const [, negation, written = "", outcome] =
    /^(not\s+(?!.*\b(?:and|or)\b))?(.*?)(?:\s*(?<![=!<>])=\s*(true|false))?$/is.exec(given.trim()) ?? [];
  const condition = written.replace(/^`(.*)`$/s, "$1").trim();
  if (!condition) throw new InvalidArgumentError("It takes a condition, as an answer's assumptions quote it.");
  if (negation === undefined && outcome === undefined) return [...earlier, condition];
  const holds = (outcome?.toLowerCase() !== "false") === (negation === undefined);
  return [...earlier, `${condition}=${String(holds)}`];
}
