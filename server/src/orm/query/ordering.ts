import { type Draft, isSliced } from "./query";

export function clearOrdering(draft: Draft): void {
  draft.ordering = [];
  draft.extraOrdering = [];
  draft.usesMetaOrdering = false;
}

/** Clears the ordering unless it decides which rows there are. */
export function clearIdleOrdering(draft: Draft): void {
  if (!isSliced(draft) && draft.distinctOn.length === 0 && !draft.lock) clearOrdering(draft);
}
