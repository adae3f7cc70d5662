// An aggregate in `annotate()` settles what a group is. What is selected later can add keys, but takes none away.
import type { Expr } from "../expressions/nodes";
import { groupingKeys, hasAggregate } from "../expressions/properties";
import { findRoute } from "./paths";
import type { Draft } from "./query";
import { readRoute } from "./references";
import type { Scope } from "./scope";
import { annotationEntry, selectedColumns, shownAnnotations } from "./selection";

/** Writes the keys down before they leave the selection. */
export function pinGroups(scope: Scope): void {
  const { draft } = scope;
  const annotations = shownAnnotations(draft);
  const isGone = (name: string): boolean => !draft.selection.isListed || !annotations.has(name);
  draft.groupBy =
    draft.groupBy === "selected"
      ? [
          ...draft.model.columns.map(({ attname }) => readRoute(scope, findRoute(draft, [attname]))),
          ...[...annotations.values()].flatMap((node) => groupingKeys(node, draft)),
        ]
      : draft.groupBy?.map((key) =>
          key.kind === "selected" && isGone(key.name) ? (draft.annotations.get(key.name) ?? key.source) : key,
        );
}

/** From here on Django knows a transform that `values` has selected as an annotation, and as the first ones. */
function withTransformsAsAnnotations(draft: Draft): void {
  const transforms = new Map<string, Expr>();
  const entries = draft.selection.entries.map((entry) => {
    if (entry.kind !== "column" || !entry.expression || entry.expression.kind === "column") return entry;
    transforms.set(entry.name, entry.expression);
    return annotationEntry(entry.name);
  });
  draft.annotations = new Map([...transforms, ...draft.annotations]);
  draft.selection = { ...draft.selection, entries };
}

/** Makes the groups those of what is selected now. */
export function groupBySelection(draft: Draft): void {
  withTransformsAsAnnotations(draft);
  const computed = [...shownAnnotations(draft)].flatMap(([name, source]): Expr[] => {
    const keys = groupingKeys(source, draft);
    return keys.length === 0 || hasAggregate(source) ? keys : [{ kind: "selected", name, source }];
  });
  draft.groupBy = [...selectedColumns(draft), ...computed];
}
