import { value } from "../expressions/build";
import { pinGroups } from "./groups";
import { limitRows } from "./limits";
import { clearOrdering } from "./ordering";
import { edit, isSliced, type Query } from "./query";
import type { Binder } from "./scope";
import { annotationEntry, selecting, withEntries } from "./selection";

/** The query cut down to what tells whether it has a row. */
export function existenceOf(query: Query, binder: Binder, limited = true): Query {
  return edit(query, (draft) => {
    // Which rows a slice of distinct rows holds depends on the columns.
    if (!(draft.distinct && isSliced(draft))) {
      if (draft.groupBy === "selected") pinGroups({ binder, draft });
      draft.selection = selecting([]);
      draft.selectRelated = undefined;
    }
    if (draft.setOperation?.operator === "UNION") {
      draft.setOperation = {
        ...draft.setOperation,
        parts: draft.setOperation.parts.map((part) => existenceOf(part, binder, false)),
      };
    }
    clearOrdering(draft);
    if (limited) limitRows(draft, null, 1n);
    draft.annotations = new Map(draft.annotations).set("a", value(1n));
    draft.selection = withEntries(draft.selection, [annotationEntry("a")]);
  });
}
