import { GT, GTE, IS_NULL, LT, LTE, RANGE } from "./comparisons";
import { DATE_LOOKUPS } from "./dates";
import { isLookup, type LookupDefinition, type LookupTable } from "./definition";
import { JSON_LOOKUPS } from "./json";
import { MEMBERSHIPS } from "./membership";
import { NUMBERS } from "./numbers";
import { POSTGRES_APP_LOOKUPS, POSTGRES_FIELD_LOOKUPS } from "./postgres";
import { FIELD_EXACT } from "./querysets";
import { RELATED } from "./related";
import { TEXTS } from "./text";
import { TUPLES } from "./tuples";

const COMPARISONS: LookupTable = { Field: [FIELD_EXACT, GT, GTE, LT, LTE, RANGE, IS_NULL] };

/** `postgres` is whether `django.contrib.postgres` is installed. A later table replaces an earlier one's entries. */
export function builtInTables(postgres: boolean): LookupTable[] {
  return [
    COMPARISONS,
    MEMBERSHIPS,
    TEXTS,
    NUMBERS,
    RELATED,
    TUPLES,
    DATE_LOOKUPS,
    JSON_LOOKUPS,
    POSTGRES_FIELD_LOOKUPS,
    ...(postgres ? [POSTGRES_APP_LOOKUPS] : []),
  ];
}

/** A lookup that every field has. */
export function builtInLookup(name: string): LookupDefinition | undefined {
  for (const table of [COMPARISONS, MEMBERSHIPS, TEXTS]) {
    for (const entry of table.Field ?? [])
      if (typeof entry !== "function" && isLookup(entry) && entry.name === name) return entry;
  }
  return undefined;
}
