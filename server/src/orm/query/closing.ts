/** A condition that stays at the end of WHERE, as one does that a library adds just before the query is compiled. */

import type { Expr } from "../expressions/nodes";
import { addCondition, withoutClosing } from "./filter";
import { edit, type Query } from "./query";

/** Takes the place of the one before. `condition` is a single test. */
export function withClosingCondition(query: Query, condition: Expr | undefined): Query {
  return edit(query, (draft) => {
    draft.where = withoutClosing(draft);
    draft.closing = undefined;
    if (!condition) return;
    addCondition(draft, condition);
    draft.closing = draft.where.children.at(-1);
  });
}
