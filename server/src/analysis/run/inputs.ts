import type { Datum } from "../../values/datum";

/** What a user types for a parameter: a simple Python literal, or else the text itself, which its field then reads. */
export function typedValue(text: string): Datum {
  const trimmed = text.trim();
  if (trimmed === "True" || trimmed === "False") return trimmed === "True";
  if (/^-?(0|[1-9]\d*)$/.test(trimmed)) return BigInt(trimmed);
  return /^(["'])(.*)\1$/s.exec(trimmed)?.[2] ?? text;
}
