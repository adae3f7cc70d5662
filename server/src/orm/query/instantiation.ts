import { aliasOf, including, withFreeLetter } from "./aliases";
import type { From } from "./from";
import type { Draft, Query } from "./query";
import { inClauses } from "./substitution";
import { isJoined, type TableRef } from "./table-ref";

export interface Instance {
  readonly query: Query;
  /** What has become of one of the original's tables. */
  readonly copyOf: (ref: TableRef) => TableRef;
}

function mapFrom({ root, refs, reached, outer, conditions }: From, change: Instance["copyOf"]): From {
  return {
    root: change(root),
    refs: refs.map(change),
    reached: new Set(Array.from(reached, change)),
    outer: new Set(Array.from(outer, change).filter(isJoined)),
    conditions: new Map(Array.from(conditions, ([ref, condition]) => [change(ref), condition])),
  };
}

/**
 * A copy of a query with tables of its own, to stand inside `host`, which may have grown from the same queryset. Its aliases
 * will be numbered under a free letter. The copy of `start` is joined to nothing, so that the FROM clause can begin there.
 */
export function instantiate(query: Query, host: Draft, start?: TableRef): Instance {
  const replacements = new Map<TableRef, TableRef>();
  const copyOf = (ref: TableRef): TableRef => {
    const { table, join } = ref;
    const copy = replacements.get(ref) ?? {
      table,
      join: join && ref !== start ? { ...join, parent: copyOf(join.parent) } : undefined,
    };
    replacements.set(ref, copy);
    return copy;
  };
  const { refs } = query.from;
  const byName = new Map(refs.map((ref) => [aliasOf(ref, [query]), copyOf(ref)]));
  const moved = refs.length > 0 ? inClauses(query, { replacements, byName }) : query;
  const aliasing = { ...withFreeLetter(query.aliasing), numbered: refs.length, namesakes: undefined };
  host.aliasing = including(host.aliasing, aliasing);
  return { query: { ...moved, from: mapFrom(moved.from, copyOf), aliasing }, copyOf };
}
