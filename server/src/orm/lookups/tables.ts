import { COMPARISONS } from "./comparisons";
import { isLookup, type LookupDefinition, type LookupTable } from "./definition";
import { MEMBERSHIPS } from "./membership";
import { NUMBERS } from "./numbers";
import { RELATED } from "./related";
import { TEXTS } from "./text";
import { TUPLES } from "./tuples";

/** `postgres` is whether `django.contrib.postgres` is installed. A later table replaces an earlier one's entries. */
export function builtInTables(postgres: boolean): LookupTable[] {
  return [COMPARISONS, MEMBERSHIPS, TEXTS, NUMBERS, RELATED, TUPLES, ...(postgres ? [] : [])];
}

/** A lookup that every field has. */
export function builtInLookup(name: string): LookupDefinition | undefined {
  const entries = [COMPARISONS, MEMBERSHIPS, TEXTS].flatMap((table) => table.Field ?? []);
  return entries
    .flatMap((entry) => (typeof entry !== "function" && isLookup(entry) ? entry : []))
    .find((entry) => entry.name === name);
}
