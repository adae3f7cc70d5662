import { Raised } from "../../values/errors";
import { identity } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { addAnnotation } from "../query/projection";
import { type Draft, edit, type SetOperation } from "../query/query";
import { columnEntries, shownAnnotations, withEntries } from "../query/selection";
import type { SortKey } from "./ordering";
import type { Output } from "./outputs";

/** What the name of a column starts with that is selected only to order a set operation. */
export const ORDER_COLUMN = "__orderbycol";

/** Has each part select an expression that the whole is ordered by, and gives its name. */
function selectInParts(draft: Draft, operation: SetOperation, { order, given }: SortKey): string {
  if (operation.parts.some(({ selection }) => selection.isListed)) {
    throw new Raised(
      "DatabaseError",
      "A set operation can only be ordered by what its parts select.",
      order.span ?? given.span,
    );
  }
  if (!draft.selection.isListed && !draft.model.release.ordersSetOperations) {
    const message =
      "Django fails to order a set operation by something that isn't selected. Annotate each part with it.";
    throw new Raised("TypeError", message, order.span ?? given.span);
  }
  const name = `${ORDER_COLUMN}${columnEntries(draft).length + 1}`;
  draft.setOperation = {
    ...operation,
    parts: operation.parts.map((part) => edit(part, (each) => addAnnotation(each, name, given))),
  };
  draft.selection = withEntries(draft.selection, [{ kind: "column", name, expression: order.inner }]);
  return name;
}

/** The whole of a set operation has no tables, so it is ordered by the names of its columns. */
export function byResultColumn(draft: Draft, key: SortKey, outputs: readonly Output[]): SortKey {
  const { order, given, isSelected } = key;
  if (isSelected || !draft.setOperation) return key;
  const isOtherAnnotation = (alias = ""): boolean =>
    draft.selection.isListed && shownAnnotations(draft).has(alias) && !(given.kind === "name" && given.name === alias);
  const match = outputs.find(
    ({ expression, alias }) => identity(expression) === identity(order.inner) && !isOtherAnnotation(alias),
  );
  const name = match?.alias ?? selectInParts(draft, draft.setOperation, key);
  const inner: Expr = { kind: "selected", name, source: order.inner };
  return { ...key, order: { ...order, inner } };
}
