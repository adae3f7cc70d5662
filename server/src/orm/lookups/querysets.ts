import { Raised } from "../../values/errors";
import type { Lookup, Operand, Subquery } from "../expressions/nodes";
import { selectOnly } from "../query/projection";
import { edit } from "../query/query";
import { comparedWidth } from "../query/selection";
import { partsOf } from "../schema/field";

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
  return right.query.outputs ? right : { ...right, query: edit(right.query, (draft) => selectOnly(draft, ["pk"])) };
}
