import { negate, q } from "../../expressions/build";
import type { Expr } from "../../expressions/nodes";
import { addCondition } from "../filter";
import { matchNothing } from "../limits";
import { draftOf, edit, type Query } from "../query";
import { refuseCombined, refuseSliced } from "./guards";

interface FilterOptions {
  /** The next filter shares this one's to-many joins, as after a many-to-many manager's own filter. */
  readonly sticky?: boolean;
  /** Any join that the query has may be used again. */
  readonly reuseAll?: boolean;
}

export const all = (query: Query): Query => draftOf(query);

export const none = (query: Query): Query => edit(query, matchNothing);

function restrict(query: Query, method: string, condition: Expr, { sticky, reuseAll }: FilterOptions): Query {
  refuseCombined(query, method);
  if (condition.kind !== "q" || condition.children.length > 0) refuseSliced(query, method);
  return edit(query, (draft) => {
    const shared = new Set(reuseAll ? query.from.refs : query.sharedJoins);
    addCondition(draft, condition, shared);
    if (sticky) draft.sharedJoins = shared;
  });
}

export function filter(query: Query, condition: Expr, options: FilterOptions = {}): Query {
  return restrict(query, "filter", condition, options);
}

export function exclude(query: Query, condition: Expr): Query {
  return restrict(query, "exclude", negate(condition.kind === "q" ? condition : q([condition])), {});
}
