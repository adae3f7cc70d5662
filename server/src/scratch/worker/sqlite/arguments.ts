import type { SqliteValue } from "../../../orm/fields/literal";
import { Raised, Undecidable } from "../../../values/errors";
import { pythonRepr } from "../../../values/repr";
import { MOST_CHARACTERS } from "../../messages";

// Django's SQLite functions are Python, which converts no argument as SQL would.

export function wrongType(value: SqliteValue, wanted: string): never {
  throw new Raised("TypeError", `It needs ${wanted}, not ${pythonRepr(value)}.`);
}

export function text(value: SqliteValue): string {
  return typeof value === "string" ? value : wrongType(value, "text");
}

export function integer(value: SqliteValue): bigint {
  return typeof value === "bigint" ? value : wrongType(value, "an integer");
}

export function numeric(value: SqliteValue): bigint | number {
  return typeof value === "bigint" || typeof value === "number" ? value : wrongType(value, "a number");
}

export function repeated(value: string, count: bigint): string {
  if (value.length * Number(count) > MOST_CHARACTERS)
    throw new Undecidable("The query builds too long a text to preview");
  return value.repeat(Math.max(0, Number(count)));
}

/** Python's `*`. */
export function product(a: SqliteValue, b: SqliteValue): SqliteValue {
  if (typeof a === "string") return repeated(a, integer(b));
  if (typeof b === "string") return repeated(b, integer(a));
  return typeof a === "bigint" && typeof b === "bigint" ? a * b : Number(numeric(a)) * Number(numeric(b));
}
