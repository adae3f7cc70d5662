import { Raised, Undecidable } from "../../values/errors";
import type { Lookup, Operand, Subquery } from "../expressions/nodes";
import { Placeholder } from "../placeholder";
import { selectOnly } from "../query/projection";
import { edit } from "../query/query";
import { comparedWidth } from "../query/selection";
import { partsOf } from "../schema/field";
import { EXACT } from "./comparisons";
import type { LookupDefinition } from "./definition";
import { coerced } from "./sides";

export function isQueryset(operand: Operand): operand is Subquery & { readonly form: "queryset" } {
  return operand.kind === "subquery" && operand.form === "queryset";
}

/** A queryset on the right of a lookup gives its primary key, unless `values` has chosen something else. */
export function comparedColumns({ left, definition }: Lookup, right: Subquery): Subquery {
  const [wanted, given] = [left.kind === "columns" ? partsOf(left.field).length : 1, comparedWidth(right.query)];
  if (wanted !== given) {
    const message = `\`${definition.name}\` needs a queryset with ${wanted === 1 ? "one column" : `${wanted} columns`}, and this one selects ${given}.`;
    throw new Raised("ValueError", message, right.span);
  }
  return right.query.selection.isListed
    ? right
    : { ...right, query: edit(right.query, (draft) => selectOnly(draft, ["pk"])) };
}

/** The `exact` that users write, which also takes a queryset of one row. */
export const FIELD_EXACT: LookupDefinition = {
  ...EXACT,
  prepare(lookup, settings) {
    const { right } = lookup;
    if (!isQueryset(right)) return coerced(lookup, settings);
    if (right.query.limit === 1n) return comparedColumns(lookup, right);
    if (right.query.limit instanceof Placeholder)
      throw new Undecidable("the slice of a compared queryset is not known");
    throw new Raised("ValueError", "A queryset may have many rows. Use `__in` to match any, or `[:1]` to take one.");
  },
};
