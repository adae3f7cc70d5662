import { Raised } from "../../values/errors";
import { identity } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { addAnnotation, selectValues } from "../query/projection";
import { type Draft, draftOf, edit, isSliced, type Query, type SetOperation } from "../query/query";
import { columnEntries, listedNames, shownAnnotations, withEntries } from "../query/selection";
import { innerQuery, joined, type Sql, sql } from "../sql/fragment";
import { attempt, Verdict } from "../sql/verdict";
import type { SelectOptions, Writer } from "../sql/writer";
import { followsMeta, type SortKey } from "./ordering";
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

function refuseUnbracketable(part: Query, { dialect }: Writer): void {
  const isOrdered = followsMeta(part) || part.ordering.length + part.extraOrdering.length > 0;
  if (dialect.bracketsSetParts || !(isOrdered || isSliced(part))) return;
  const advice = followsMeta(part) ? ` ${part.model.name} has a Meta.ordering: clear it with order_by().` : "";
  throw new Raised(
    "DatabaseError",
    `On ${dialect.title} the parts of a set operation can't be ${isSliced(part) ? "sliced" : "ordered"}.${advice}`,
  );
}

function partSql(part: Query, writer: Writer, options: SelectOptions): Sql {
  const { query: whole, dialect } = writer;
  const draft = draftOf(part);
  const names = listedNames(whole);
  if (names && !part.selection.isListed)
    selectValues(
      draft,
      names.map((path) => ({ path })),
    );
  const written = writer.select(draft, { keepsEmpty: options.keepsEmpty, numbered: !options.unnumberedParts });
  if (dialect.bracketsSetParts) return sql`(${written})`;
  return part.setOperation ? sql`SELECT * FROM (${written})` : written;
}

export function setOperationSql({ operator, all, parts }: SetOperation, writer: Writer, options: SelectOptions): Sql {
  for (const part of parts) refuseUnbracketable(part, writer);
  const written: Sql[] = [];
  let dropped: Query | undefined;
  for (const part of parts) {
    const result = attempt(() => partSql(part, writer, options));
    if (typeof result !== "boolean") written.push(innerQuery(result));
    else if (!result && (operator === "UNION" || (operator === "EXCEPT" && written.length > 0))) dropped = part;
    else throw Verdict.of(result);
  }
  if (written.length === 0) throw Verdict.never;
  // A lone part might have a LIMIT of its own, which ours can't follow.
  if (dropped && written.length === 1 && operator === "UNION" && isSliced(writer.query)) {
    written.push(partSql(dropped, writer, { ...options, keepsEmpty: true }));
  }
  return joined(written, ` ${(operator === "EXCEPT" && writer.dialect.difference) || operator}${all ? " ALL" : ""} `);
}
