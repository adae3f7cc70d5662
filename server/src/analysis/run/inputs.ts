import type { Datum } from "../../values/datum";

const CONSTANTS = new Map<string, Datum>([
  ["True", true],
  ["False", false],
  ["None", null],
]);
const ITEM = /(?:"[^"]*"|'[^']*'|[^,])+/g;

/** What a user types for a parameter: a simple Python literal, a flat list of them, or else text for its field to read. */
export function typedValue(text: string): Datum {
  const trimmed = text.trim();
  const constant = CONSTANTS.get(trimmed);
  if (constant !== undefined) return constant;
  if (/^-?(0|[1-9]\d*)$/.test(trimmed)) return BigInt(trimmed);
  if (/^(\[.*\]|\(.*,.*\))$/s.test(trimmed)) {
    const items = (trimmed.slice(1, -1).match(ITEM) ?? []).map((item) => item.trim());
    return items.filter(Boolean).map(typedValue);
  }
  return /^(["'])(.*)\1$/s.exec(trimmed)?.[2] ?? text;
}
