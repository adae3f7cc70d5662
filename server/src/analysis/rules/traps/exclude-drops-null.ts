import type { Expr, Lookup } from "../../../orm/expressions/nodes";
import { isKey, keyPath } from "../../../orm/functions/json";
import type { Query } from "../../../orm/query/query";
import { Code } from "../code/code";
import { subjectPath, writtenLookup } from "../code/keywords";
import { isKind } from "../query/field-roles";
import { mayBeNull, neverNullIn, wantsNull } from "../query/nulls";
import { bare, partsOf, testsIn, valueKey } from "../query/parts";
import { demands } from "../query/uniqueness";
import type { Rule } from "../rule";
import { isJsonNullTest } from "./json-null";

const asksForKeys = ({ definition }: Lookup): boolean => /^has_(any_)?keys?$/.test(definition.name);

/** Whether the rows in which the left side is NULL are lost without the query's saying anything about them. */
function dropsNulls(lookup: Lookup, query: Query): boolean {
  const left = bare(lookup.left);
  if (wantsNull(lookup) !== undefined || asksForKeys(lookup) || isJsonNullTest(lookup)) return false;
  const all = [...testsIn(query.where)].map((each) => each.lookup);
  const document = valueKey(keyPath(left).document);
  if (isKey(left) && all.some((each) => asksForKeys(each) && valueKey(keyPath(each.left).document) === document))
    return false;
  // Django's own `IS NOT NULL` beside a nullable column is among these.
  const tested = all.filter((each) => wantsNull(each) !== undefined).map((each) => valueKey(each.left));
  return mayBeNull(left, query, new Set([...neverNullIn(query), ...tested]));
}

/** A `Case` that lacks only a default, and has a branch for NULL, is meant to cover every row. */
function seemsExhaustive(subject: Expr, query: Query): boolean {
  if (subject.kind !== "case" || subject.branches.some((branch) => mayBeNull(branch, query))) return false;
  const tests = subject.branches.flatMap((branch) => (branch.kind === "when" ? [...testsIn(branch.condition)] : []));
  return subject.branches.length > 1 && tests.some(({ lookup }) => wantsNull(lookup));
}

/** In `exclude(kind="change", data__diff={})` only rows of that kind are at risk, and those most likely have the key. */
function isOfOneKind(condition: Expr, lookup: Lookup): boolean {
  if (condition.kind !== "where") return false;
  if (!condition.negated) return condition.children.some((child) => isOfOneKind(child, lookup));
  const namesKind = ({ left }: Lookup): boolean => left.kind === "column" && isKind(left.field.name);
  const isInside = [...testsIn(condition)].some((each) => each.lookup === lookup);
  return isInside && demands({ ...condition, negated: false }).some(namesKind);
}

/** `NOT (NULL = 1)` isn't true. Django makes up for that on columns, but not on JSON keys or annotations. */
export const excludeDropsNull: Rule = {
  id: "exclude-drops-null",
  severity: "warning",
  summary: "Negating a JSON key or a nullable annotation also drops the NULL rows",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { query } of partsOf(checked)) {
      for (const { lookup, isNegated } of testsIn(query.where)) {
        const path = subjectPath(lookup);
        const isAnnotation = [...query.annotations.keys()].some((name) => `${path}__`.startsWith(`${name}__`));
        const isOnKey = isKey(bare(lookup.left));
        if (!isNegated || !lookup.keyword || !(isAnnotation || isOnKey) || !dropsNulls(lookup, query)) continue;
        const edit = writtenLookup(code, lookup)?.followWith(`${path}__isnull=False`);
        const rows = isOnKey ? `that have no \`${path}\`` : `in which \`${path}\` is NULL`;
        const isMinor = isOnKey ? isOfOneKind(query.where, lookup) : seemsExhaustive(bare(lookup.left), query);
        yield {
          at: [lookup.span],
          atMost: isMinor ? "hint" : undefined,
          message: `Negating this also drops the rows ${rows}: a comparison with NULL is neither true nor false.`,
          suggestions: [edit && { title: `Keep the rows ${rows.replaceAll("`", "")}`, edits: [edit] }],
        };
      }
    }
  },
};
