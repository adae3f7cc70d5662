import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Field, partsOf } from "../schema/field";
import type { Model } from "../schema/model";
import { alongKey, compositeOf, followsForeignKey, type Hop, joinedPairs } from "../schema/relations";
import { aliasOf } from "./aliases";
import { reaching, withCondition, withJoin } from "./from";
import { isNullable } from "./nullable";
import type { Leg, Route } from "./paths";
import type { Draft } from "./query";
import type { Scope } from "./scope";
import type { FilteredRelation, TableRef } from "./table-ref";
import { unsavedIn } from "./unsaved";

/** A filtered relation that is joined this often is asking for itself without end. */
const MOST_REPEATS = 40;

type Edge = Pick<Leg, "hop" | "filtered">;

/** The join along an edge, among `allowed` if given: the one named after its filtered relation, else the latest. */
function existingJoin(
  draft: Draft,
  parent: TableRef,
  { hop, filtered }: Edge,
  allowed?: ReadonlySet<TableRef>,
): TableRef | undefined {
  const fitting = draft.from.refs.filter(
    (ref) =>
      ref.join?.parent === parent &&
      ref.join.hop?.via === hop.via &&
      ref.join.hop.forward === hop.forward &&
      ref.join.filtered?.alias === filtered?.alias &&
      (allowed?.has(ref) ?? true),
  );
  return (filtered && fitting.find((ref) => aliasOf(ref, [draft]) === filtered.alias)) ?? fitting.at(-1);
}

function newJoin(draft: Draft, parent: TableRef, { hop, filtered }: Edge, span?: Span): TableRef {
  const optional = !followsForeignKey(hop) || isNullable(hop.via);
  const [from, ref] = withJoin(draft.from, hop.to.table, { parent, hop, optional, filtered, span });
  draft.from = from;
  return ref;
}

const timesJoined = ({ from }: Draft, filtered: FilteredRelation): number =>
  from.refs.filter(({ join }) => join?.filtered === filtered).length;

/** To find a filtered join again, Django hashes the values at the top of its condition. */
function refuseUnsaved(draft: Draft, filtered: FilteredRelation): void {
  const { condition } = filtered;
  const item = unsavedIn(condition.kind === "q" ? condition.children : []);
  if (!item || timesJoined(draft, filtered) === 0) return;
  throw new Raised("TypeError", `This ${item.model.name} isn't saved, so it has no key to join by.`, item.span);
}

/** The table at the end of an edge: a join among `allowed`, or a new one. It is listed, and not yet reached. */
export function tableAcross(
  { binder, draft, reads }: Scope,
  parent: TableRef,
  edge: Edge,
  allowed: ReadonlySet<TableRef> | undefined,
  span?: Span,
): TableRef {
  const { filtered } = edge;
  if (filtered) refuseUnsaved(draft, filtered);
  const existing = existingJoin(draft, parent, edge, allowed);
  if (existing) return existing;
  const ref = newJoin(draft, parent, edge, span);
  if (!filtered) return ref;

  if (timesJoined(draft, filtered) > MOST_REPEATS) {
    const message = `The condition of \`${filtered.alias}\` crosses a second to-many relation, and Django joins it without end.`;
    throw new Raised("RecursionError", message, filtered.span);
  }
  const shared = allowed && new Set([...allowed, ref]);
  const condition = binder.joinCondition({ binder, draft, reads, shared }, filtered.condition);
  draft.from = withCondition(draft.from, ref, condition);
  return ref;
}

export function reach({ draft, reads }: Scope, refs: readonly TableRef[]): void {
  draft.from = reaching(draft.from, refs);
  reads?.push(...refs);
}

/** The tables along a route, starting with the one that it leaves from. */
function tablesAlong(scope: Scope, { legs, span }: Route, start: TableRef): TableRef[] {
  const { shared } = scope;
  reach(scope, [start]);
  const refs = [start];
  for (const leg of legs) {
    const ref = tableAcross(scope, refs.at(-1) ?? start, leg, leg.hop.toMany ? shared : undefined, span);
    if (leg.filtered) shared?.add(ref);
    refs.push(ref);
  }
  return refs;
}

/** Joins every table of a route, and gives the last. */
export function joinRoute(scope: Scope, route: Route, start = scope.draft.from.root): TableRef {
  const refs = tablesAlong(scope, route, start);
  reach(scope, refs);
  return refs.at(-1) ?? start;
}

/** What holds the same values as `field` on the near side of a join. */
function repeatedBy(hop: Hop, field: Field): Field | undefined {
  const pairs = joinedPairs(hop);
  const wanted = field.isForRelation ? partsOf(field) : [field];
  const found = wanted.flatMap(({ column }) => pairs.find(([, far]) => far.column === column)?.[0] ?? []);
  return found.length === wanted.length ? compositeOf(hop.via, found) : undefined;
}

/** The nearest column that holds a route's value, and the number of legs to it. A foreign key stands for what it points at. */
function nearestHolder(legs: readonly Leg[], field: Field, count = legs.length): { field: Field; count: number } {
  const last = legs[count - 1];
  const nearer = last && !last.filtered && followsForeignKey(last.hop) ? repeatedBy(last.hop, field) : undefined;
  return nearer ? nearestHolder(legs, nearer, count - 1) : { field, count };
}

/** Where a route's value is read. */
export interface Landing {
  readonly ref: TableRef;
  readonly field: Field;
  /** The tables of the whole route, those beyond `ref` too. */
  readonly passed: readonly TableRef[];
}

/** Joins as much of a route as its value needs. */
export function land(scope: Scope, route: Route, start = scope.draft.from.root): Landing {
  const { field, count } = nearestHolder(route.legs, route.field);
  const passed = tablesAlong(scope, route, start);
  const needed = passed.slice(0, count + 1);
  reach(scope, needed);
  for (const ref of needed) scope.shared?.add(ref);
  return { ref: needed.at(-1) ?? start, field, passed };
}

/** The table of `ancestor`, starting from `start`, a row of `model`. */
export function joinAncestor(draft: Draft, start: TableRef, model: Model, ancestor: Model): TableRef {
  return model.linksTo(ancestor).reduce((parent, link) => {
    const edge = { hop: alongKey(link) };
    const ref = existingJoin(draft, parent, edge) ?? newJoin(draft, parent, edge);
    draft.from = reaching(draft.from, [ref]);
    return ref;
  }, start);
}
