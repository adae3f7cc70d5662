import type { Span } from "../../values/span";
import type { Model } from "../schema/model";
import { alongKey, followsForeignKey, type Hop } from "../schema/relations";
import { isNullable } from "./nullable";
import type { Draft, FilteredRelation, Join, Query, Source } from "./query";

export function sourceAt(query: Query, alias: string): Source {
  const source = query.sources.get(alias);
  if (!source) throw new Error(`The query has no alias ${alias}`);
  return source;
}

export function countUse(draft: Draft, alias: string, change = 1): void {
  const source = sourceAt(draft, alias);
  draft.sources.set(alias, { ...source, uses: source.uses + change });
}

export function changeJoin(draft: Draft, alias: string, change: Partial<Join>): void {
  const source = sourceAt(draft, alias);
  if (source.join) draft.sources.set(alias, { ...source, join: { ...source.join, ...change } });
}

/** A table goes by its own name the first time, and by a number after that. */
export function addSource(draft: Draft, table: string, join?: Join): string {
  const seen = [...draft.sources.values()].some((source) => source.table === table);
  const alias = seen ? `${draft.prefix}${draft.sources.size + 1}` : (join?.filtered?.alias ?? table);
  draft.sources.set(alias, { table, uses: 1, join });
  return alias;
}

export function firstAlias(query: Query): string | undefined {
  return query.sources.keys().next().value;
}

/** The alias of the model's own table, with one more use. */
export function useRoot(draft: Draft): string {
  const alias = firstAlias(draft);
  if (alias === undefined) return addSource(draft, draft.model.table);
  countUse(draft, alias);
  return alias;
}

export function sameRoute(join: Join | undefined, parent: string, hop: Hop, filtered?: FilteredRelation): boolean {
  return (
    join?.parent === parent &&
    join.hop?.via === hop.via &&
    join.hop.forward === hop.forward &&
    join.filtered?.alias === filtered?.alias
  );
}

/** Uses a join along `hop`, among `allowed` if given: the one named after its filtered relation, else the latest. */
export function reuseJoin(
  draft: Draft,
  parent: string,
  hop: Hop,
  filtered: FilteredRelation | undefined,
  allowed: ReadonlySet<string> | undefined,
): string | undefined {
  let found: string | undefined;
  for (const [alias, { join }] of draft.sources) {
    if (!sameRoute(join, parent, hop, filtered) || (allowed && !allowed.has(alias))) continue;
    found = alias;
    if (alias === filtered?.alias) break;
  }
  if (found !== undefined) countUse(draft, found);
  return found;
}

/** A new join starts as an outer one wherever an inner one could lose rows. */
export function addJoin(draft: Draft, parent: string, hop: Hop, filtered?: FilteredRelation, span?: Span): string {
  const optional = !followsForeignKey(hop) || isNullable(hop.via);
  const outer = optional || isOuter(draft, parent);
  return addSource(draft, hop.to.table, { parent, hop, optional, outer, filtered, span });
}

function useJoin(draft: Draft, parent: string, hop: Hop): string {
  return reuseJoin(draft, parent, hop, undefined, undefined) ?? addJoin(draft, parent, hop);
}

/** The alias of the table of `ancestor`, starting from `alias`, a row of `model`. */
export function joinAncestor(draft: Draft, alias: string, model: Model, ancestor: Model): string {
  return model.linksTo(ancestor).reduce((parent, link) => useJoin(draft, parent, alongKey(link)), alias);
}

export function isOuter(query: Query, alias: string): boolean {
  return sourceAt(query, alias).join?.outer === true;
}

/** Makes a join outer if it can lose rows, and then the joins that hang from it. */
export function makeOuter(draft: Draft, alias: string): void {
  const { join } = sourceAt(draft, alias);
  if (!join || join.outer || !(join.optional || isOuter(draft, join.parent))) return;
  changeJoin(draft, alias, { outer: true });
  for (const [child, source] of draft.sources) if (source.join?.parent === alias) makeOuter(draft, child);
}

export function makeInner(draft: Draft, alias: string): void {
  if (isOuter(draft, alias)) changeJoin(draft, alias, { outer: false });
}

/**
 * Settles join types under one connector. Each of its operands names the joins that must have a match for it to hold.
 * Under AND one such demand makes a join inner; under OR it takes all of them. Returns the joins that became inner.
 */
export function settleJoins(draft: Draft, demands: readonly Iterable<string>[], anyOperandSuffices: boolean): string[] {
  const counts = new Map<string, number>();
  for (const demand of demands) for (const alias of new Set(demand)) counts.set(alias, (counts.get(alias) ?? 0) + 1);
  const inner = [...counts.keys()].filter((alias) => !anyOperandSuffices || counts.get(alias) === demands.length);
  for (const alias of counts.keys()) if (!inner.includes(alias)) makeOuter(draft, alias);
  for (const alias of inner) makeInner(draft, alias);
  return inner;
}

export function usedSourceCount(query: Query): number {
  return [...query.sources.values()].filter(({ uses }) => uses > 0).length;
}
