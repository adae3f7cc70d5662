import { blaming, Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { plain } from "../expressions/build";
import type { Expr, Lookup, Operand } from "../expressions/nodes";
import { isKey, KEY } from "../functions/json";
import { prepare } from "../lookups/sides";
import type { Model } from "../schema/model";
import type { Query } from "./query";
import { applyTransforms } from "./references";

/** Applies the names that end a filter's path. The last is a lookup, or a transform that `exact` follows. */
export function compare(
  query: Query,
  subject: Expr,
  names: readonly string[],
  right: Operand,
  span?: Span,
  related?: Model,
): Lookup {
  const { lookups, settings } = query.model.schema;
  const expected = { span, related, lookups: true };
  const last = names.at(-1) ?? "exact";
  const left = applyTransforms(query, subject, names.slice(0, -1), expected);
  const definition = lookups.lookup(left, last);
  if (!definition) {
    const transformed = applyTransforms(query, left, [last], left === subject ? expected : { span, lookups: true });
    return compare(query, transformed, [], right, span);
  }
  const lookup = blaming(right.span, () => prepare({ kind: "lookup", definition, left, right, span }, settings));
  const isBlank = last === "exact" && lookup.right.kind === "plain" && lookup.right.value === "";
  if (isBlank && settings.blankIsNull?.()) return compare(query, left, ["isnull"], plain(true), span);
  if (lookup.right.kind !== "plain" || lookup.right.value !== null || definition.takesNone) return lookup;
  if (last === "iexact" && isKey(left) && settings.release.hasJsonNull) {
    return compare(query, { ...left, definition: KEY, output: undefined }, [], right, span);
  }
  if (last === "exact" || last === "iexact") return compare(query, left, ["isnull"], plain(true), span);
  throw new Raised(
    "ValueError",
    `\`${last}\` can't compare with None. To find NULL, use \`isnull=True\`.`,
    right.span ?? span,
  );
}
