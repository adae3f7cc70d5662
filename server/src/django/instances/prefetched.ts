import type { Accessor } from "../../orm/prefetch/accessors";
import { reverseRelationOf } from "../../orm/schema/relations";
import { type Value, Dict, Holder, List } from "../../python";
import type { Django } from "../context";
import { amend } from "../query/state";

const CACHE = "_prefetched_objects_cache";

/** The key under which Django keeps the prefetched objects of a relation. */
function cacheName(accessor: Accessor, attribute: string): string {
  const isBackwards = accessor.kind === "manyToMany" && attribute !== accessor.field.name;
  return isBackwards ? reverseRelationOf(accessor.field).name : attribute;
}

function cacheOf(instance: Value): Dict | undefined {
  const cache = instance instanceof Holder ? instance.attributes.get(CACHE) : undefined;
  return cache instanceof Dict ? cache : undefined;
}

/** The queryset that holds the objects which a live database has prefetched for an instance. */
export function prefetchedQueryset(instance: Value, accessor: Accessor, attribute: string): Value | undefined {
  return cacheOf(instance)?.get(cacheName(accessor, attribute));
}

export function prefetchedRows(instance: Value, accessor: Accessor, attribute: string): List | undefined {
  const queryset = prefetchedQueryset(instance, accessor, attribute);
  const rows = queryset instanceof Holder ? queryset.attributes.get("_result_cache") : undefined;
  return rows instanceof List ? rows : undefined;
}

/** `given` is the queryset of the `Prefetch`, which later filters go on from. */
export function keepPrefetched(
  dj: Django,
  instance: Value,
  accessor: Accessor,
  attribute: string,
  rows: List,
  given: Value | undefined,
): void {
  const { py } = dj;
  const manager = py.getAttribute(instance, attribute);
  const queryset =
    given === undefined
      ? py.callMethod(manager, "get_queryset")
      : py.callMethod(manager, "_apply_rel_filters", [given]);
  py.setAttribute(amend(queryset, { isPrefetched: true }), "_result_cache", rows);
  const cache = cacheOf(instance) ?? new Dict();
  cache.set(cacheName(accessor, attribute), queryset);
  py.setAttribute(instance, CACHE, cache);
}

export function forgetPrefetched(instance: Value, accessor: Accessor | undefined, attribute: string): void {
  if (accessor) cacheOf(instance)?.delete(cacheName(accessor, attribute));
}
