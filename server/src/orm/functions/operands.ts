import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { pythonRepr } from "../../values/repr";

// For a function's `compute`. Django's SQLite functions are Python, which converts no argument as SQL would.

const LONGEST_TEXT = 50_000_000;

export function wrongType(value: Datum, wanted: string): never {
  throw new Raised("TypeError", `It needs ${wanted}, not ${pythonRepr(value)}.`);
}

export function text(value: Datum): string {
  return typeof value === "string" ? value : wrongType(value, "text");
}

export function integer(value: Datum): bigint {
  return typeof value === "bigint" ? value : wrongType(value, "an integer");
}

export function numeric(value: Datum): bigint | number {
  return typeof value === "bigint" || typeof value === "number" ? value : wrongType(value, "a number");
}

export function repeated(value: string, count: bigint): string {
  if (value.length * Number(count) > LONGEST_TEXT) throw new Undecidable("The query builds too long a text to preview");
  return value.repeat(Math.max(0, Number(count)));
}

/** Python's `*`. */
export function product(a: Datum, b: Datum): string | bigint | number {
  if (typeof a === "string") return repeated(a, integer(b));
  if (typeof b === "string") return repeated(b, integer(a));
  return typeof a === "bigint" && typeof b === "bigint" ? a * b : Number(numeric(a)) * Number(numeric(b));
}
