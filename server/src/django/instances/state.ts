import type { Field } from "../../orm/schema/field";
import {
  BOOL,
  Dict,
  Holder,
  Instance,
  keyOf,
  method,
  nativeClass,
  Property,
  Slot,
  Tuple,
  unexpected,
  Unknown,
  type Value,
} from "../../python";
import { type Django, perProject } from "../context";
import type { FetchMode } from "./fetch-modes";
import { type Origin, originOf } from "./origin";

const stateClass = perProject(() => {
  const unread = method(() => new Dict().withMore(new Unknown("fields_cache", "its contents are not followed")));
  return nativeClass("django.db.models.base.ModelState", [], { fields_cache: new Property(unread, null, "cached") });
});

/** The origins that `prefetch_related_objects()` has added to an instance. */
const PREFETCHED = new Slot<readonly Origin[]>("an instance's state");

function existingState(instance: Value): Instance | undefined {
  const state = instance instanceof Holder ? instance.attributes.get("_state") : undefined;
  return state instanceof Instance ? state : undefined;
}

/** `instance._state`. */
export function instanceState(dj: Django, instance: Value): Instance {
  const existing = existingState(instance);
  if (existing) return existing;
  if (!(instance instanceof Holder)) throw unexpected(instance, "a model instance");
  const origin = originOf(instance);
  const unknown = (name: string, facts = {}): Value | undefined =>
    instance instanceof Unknown && !origin?.source
      ? instance.derive(`${instance.text}._state.${name}`, facts)
      : undefined;
  const state = PREFETCHED.create(stateClass(dj), []);
  state.attributes.set("adding", origin ? false : (unknown("adding", { cls: BOOL }) ?? true));
  state.attributes.set("db", origin?.source?.operation.database ?? unknown("db") ?? null);
  instance.attributes.set("_state", state);
  return state;
}

export function databaseOfInstance(instance: Value): string | undefined {
  const stated = existingState(instance)?.attributes.get("db");
  return typeof stated === "string" ? stated : originOf(instance)?.source?.operation.database;
}

/** Undefined for an instance that is handed in, which may be either. */
export function isAdding(dj: Django, instance: Value): boolean | undefined {
  return dj.py.truth(instanceState(dj, instance).attributes.get("adding") ?? null);
}

export function markStored(dj: Django, instance: Value, database: string): void {
  const { attributes } = instanceState(dj, instance);
  attributes.set("adding", false);
  attributes.set("db", database);
}

const cacheKey = (accessor: string): string => `related ${accessor}`;

/** What the instance's own attribute holds, without loading it. */
const storedIn = (instance: Value, attribute: string | undefined): Value =>
  (instance instanceof Holder && attribute !== undefined ? instance.attributes.get(attribute) : null) ?? null;

/** Keeps a related object for as long as `keyAttribute` holds what it does now. */
export function keepRelated(
  dj: Django,
  instance: Value,
  accessor: string,
  related: Value,
  keyAttribute?: string,
): Value {
  instanceState(dj, instance).attributes.set(
    cacheKey(accessor),
    new Tuple([related, storedIn(instance, keyAttribute)]),
  );
  return related;
}

export function keptRelated(instance: Value, accessor: string, keyAttribute?: string): Value | undefined {
  const kept = existingState(instance)?.attributes.get(cacheKey(accessor));
  if (!(kept instanceof Tuple)) return undefined;
  const [related, key = null] = kept.items;
  const present = storedIn(instance, keyAttribute);
  return key === present || keyOf(key) === keyOf(present) ? related : undefined;
}

/** After this, what was prefetched or selected for the accessor no longer counts. */
export function forgetRelated(dj: Django, instance: Value, accessor: string): void {
  instanceState(dj, instance).attributes.set(cacheKey(accessor), false);
}

/** A related object is dropped when its key changes, even if the key is then changed back. */
export function forgetRepointed(dj: Django, instance: Value, field: Field | undefined, attribute: string): void {
  if (!field || field.name === attribute || !existingState(instance)?.attributes.has(cacheKey(field.name))) return;
  if (keptRelated(instance, field.name, attribute) === undefined) forgetRelated(dj, instance, field.name);
}

/** The fetch mode of an instance that a live database gave, and the instances that came with it. */
interface Fetching {
  readonly mode: FetchMode;
  readonly peers: readonly Value[];
}

const FETCHING = new Slot<Fetching>("an instance's state");

export function noteFetchMode(dj: Django, instance: Value, fetching: Fetching): void {
  FETCHING.set(instanceState(dj, instance), fetching);
}

export const fetchingOf = (instance: Value): Fetching | undefined => FETCHING.get(existingState(instance));

export const fetchModeOf = (instance: Value): FetchMode | undefined =>
  fetchingOf(instance)?.mode ?? originOf(instance)?.loading.fetchMode;

export function notePrefetched(dj: Django, instance: Value, origin: Origin): void {
  const state = instanceState(dj, instance);
  PREFETCHED.set(state, [origin, ...PREFETCHED.of(state)]);
}

/** The origins that may have brought the accessor's objects along. */
export function originsFor(instance: Value, accessor: string): Origin[] {
  const state = existingState(instance);
  if (state?.attributes.has(cacheKey(accessor))) return [];
  return [...(PREFETCHED.get(state) ?? []), ...[originOf(instance) ?? []].flat()];
}
