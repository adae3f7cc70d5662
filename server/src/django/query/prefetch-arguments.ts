import type { Prefetch, Selection } from "../../orm/prefetch/lookup";
import type { Value } from "../../python";
import { QUERYSET } from "./state";

export const givenLookups = new WeakMap<Prefetch, Value>();

const givenQuerysets = new WeakMap<Selection, Value>();

export function selectionOf(queryset: Value): Selection {
  const selection = QUERYSET.of(queryset);
  givenQuerysets.set(selection, queryset);
  return selection;
}

/** The object that a Prefetch was given. */
export const querysetGiven = (selection: Selection | undefined): Value | undefined =>
  selection && givenQuerysets.get(selection);

/** The argument that `prefetch_related()` was given. */
export const lookupGiven = (lookup: Prefetch): Value => givenLookups.get(lookup) ?? lookup.path;
