import { type Draft, edit, isSliced, type Query } from "./query";

/** Whether the ordering decides which rows there are, or which get locked. */
const needsOrdering = (query: Query): boolean =>
  isSliced(query) || query.distinctOn.length > 0 || query.lock !== undefined;

/** With `keepsMeta`, the model's own ordering applies again. */
export function clearOrdering(draft: Draft, keepsMeta = false): void {
  draft.ordering = [];
  draft.extraOrdering = [];
  if (!keepsMeta) draft.usesMetaOrdering = false;
  if (!draft.setOperation || !draft.model.release.ordersSetOperations) return;
  const parts = draft.setOperation.parts.map((part) => edit(part, (each) => clearIdleOrdering(each, keepsMeta)));
  draft.setOperation = { ...draft.setOperation, parts };
}

export function clearIdleOrdering(draft: Draft, keepsMeta = false): void {
  if (!needsOrdering(draft)) clearOrdering(draft, keepsMeta);
}
