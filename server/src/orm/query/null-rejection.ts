import type { Predicate } from "./predicate";
import type { TableRef } from "./table-ref";

/** A condition rejects NULL for a table if it can't hold in a row that lacks the table. */
export interface Rejection {
  /** The tables for which it does. */
  readonly always: readonly TableRef[];
  /** Those for which only some of its alternatives do. */
  readonly sometimes: readonly TableRef[];
}

const NOTHING: Rejection = { always: [], sometimes: [] };

function unionOf(lists: readonly (readonly TableRef[])[]): TableRef[] {
  const union = new Set<TableRef>();
  for (const refs of lists) for (const ref of refs) union.add(ref);
  return [...union];
}

export function ofAll(parts: readonly (readonly TableRef[])[]): Rejection {
  return { always: unionOf(parts), sometimes: [] };
}

export function ofAny(alternatives: readonly (readonly TableRef[])[]): Rejection {
  const named = unionOf(alternatives);
  const always = named.filter((ref) => alternatives.every((each) => each.includes(ref)));
  return { always, sometimes: named.filter((ref) => !always.includes(ref)) };
}

/** What follows from the predicate being `wanted`: true as it stands in a filter, false under a NOT. */
export function nullRejection(predicate: Predicate, wanted = true): Rejection {
  if (predicate.kind === "test") return predicate.whenMissing === wanted ? NOTHING : ofAll([predicate.refs]);
  const { connector, negated, parts } = predicate;
  const inside = wanted !== negated;
  // Django draws nothing from a XOR that holds, and takes one that doesn't for an OR that doesn't.
  if (connector === "XOR" && inside) return NOTHING;
  const each = parts.map((part) => nullRejection(part, inside).always);
  return inside === (connector === "AND") ? ofAll(each) : ofAny(each);
}
