import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Field, partsOf } from "../schema/field";
import { compositeOf, followsForeignKey, type Hop, joinedPairs } from "../schema/relations";
import { bindJoinCondition } from "./conditions";
import type { Leg, Route } from "./paths";
import type { Draft, FilteredRelation } from "./query";
import { addJoin, changeJoin, countUse, reuseJoin, sourceAt, useRoot } from "./sources";
import { unsavedIn } from "./unsaved";

/** A filtered relation that is joined this often is asking for itself without end. */
const MOST_REPEATS = 40;

/** To find a filtered join again, Django hashes the values at the top of its condition. */
function refuseUnsaved({ sources }: Draft, filtered: FilteredRelation): void {
  const { condition } = filtered;
  const item = unsavedIn(condition.kind === "q" ? condition.children : []);
  if (!item || ![...sources.values()].some(({ join }) => join?.filtered === filtered)) return;
  throw new Raised("TypeError", `This ${item.model.name} isn't saved, so it has no key to join by.`, item.span);
}

/** Uses a join among `allowed`, or makes a new one. */
export function enterJoin(
  draft: Draft,
  parent: string,
  { hop, filtered }: Pick<Leg, "hop" | "filtered">,
  allowed: ReadonlySet<string> | undefined,
  span?: Span,
): string {
  if (filtered) refuseUnsaved(draft, filtered);
  const existing = reuseJoin(draft, parent, hop, filtered, allowed);
  if (existing !== undefined) return existing;
  const alias = addJoin(draft, parent, hop, filtered, span);
  if (!filtered) return alias;

  if ([...draft.sources.values()].filter(({ join }) => join?.filtered === filtered).length > MOST_REPEATS) {
    const message = `The condition of \`${filtered.alias}\` crosses a second to-many relation, and Django joins it without end.`;
    throw new Raised("RecursionError", message, filtered.span);
  }
  const condition = bindJoinCondition(draft, filtered.condition, allowed && new Set([...allowed, alias]));
  changeJoin(draft, alias, { condition });
  // The tables that its condition reads have to come before it.
  const source = sourceAt(draft, alias);
  draft.sources.delete(alias);
  draft.sources.set(alias, source);
  return alias;
}

/** The aliases along a route, starting with the one that it leaves from. */
export function joinRoute(draft: Draft, route: Route, shared?: Set<string>, start = useRoot(draft)): string[] {
  const aliases = [start];
  let parent = start;
  for (const leg of route.legs) {
    parent = enterJoin(draft, parent, leg, leg.hop.toMany ? shared : undefined, route.span);
    if (leg.filtered) shared?.add(parent);
    aliases.push(parent);
  }
  return aliases;
}

/** Where a route's value is read. */
export interface Landing {
  readonly alias: string;
  readonly field: Field;
  /** The aliases that are still needed to get there. */
  readonly aliases: readonly string[];
}

/** What holds the same values as `field` on the near side of a join. */
function repeatedBy(hop: Hop, field: Field): Field | undefined {
  const pairs = joinedPairs(hop);
  const wanted = field.isForRelation ? partsOf(field) : [field];
  const found = wanted.flatMap(({ column }) => pairs.find(([, far]) => far.column === column)?.[0] ?? []);
  return found.length === wanted.length ? compositeOf(hop.via, found) : undefined;
}

/** Gives up the last joins for as long as a foreign key nearer by holds the same value. */
export function land(draft: Draft, route: Route, joined: readonly string[]): Landing {
  const aliases = [...joined];
  let { field } = route;
  for (const { hop, filtered } of route.legs.toReversed()) {
    const nearer = filtered || !followsForeignKey(hop) ? undefined : repeatedBy(hop, field);
    if (!nearer) break;
    field = nearer;
    countUse(draft, aliases.pop() ?? "", -1);
  }
  return { alias: aliases.at(-1) ?? "", field, aliases };
}
