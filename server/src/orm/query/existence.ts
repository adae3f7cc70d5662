import { value } from "../expressions/build";
import { limitRows } from "./limits";
import { clearOrdering } from "./ordering";
import { addAnnotation, pinGroups } from "./projection";
import { edit, isSliced, type Query } from "./query";
import { selecting } from "./selection";

/** The query cut down to what tells whether it has a row. */
export function existenceOf(query: Query, limited = true): Query {
  return edit(query, (draft) => {
    // Which rows a slice of distinct rows holds depends on the columns.
    if (!(draft.distinct && isSliced(draft))) {
      if (draft.groupBy === "selected") pinGroups(draft);
      draft.selection = selecting([]);
      draft.selectRelated = undefined;
    }
    if (draft.setOperation?.operator === "UNION") {
      draft.setOperation = {
        ...draft.setOperation,
        parts: draft.setOperation.parts.map((part) => existenceOf(part, false)),
      };
    }
    clearOrdering(draft);
    if (limited) limitRows(draft, null, 1n);
    addAnnotation(draft, "a", value(1n));
  });
}
