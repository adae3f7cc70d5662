import { column } from "../../../orm/expressions/build";
import type { Call, Expr, Lookup } from "../../../orm/expressions/nodes";
import { columnsIn, isAggregate } from "../../../orm/expressions/properties";
import { isKey } from "../../../orm/functions/json";
import { writtenJoins } from "../../../orm/query/from";
import type { Query } from "../../../orm/query/query";
import { bare, selectedIn, testsIn, valueKey } from "./parts";

const NEVER_NULL = new Set(["Count", "Concat", "ConcatPair", "JSONObject", "JSONArray", "SearchVector", "Func"]);
const SKIPS_NULLS = new Set(["Coalesce", "Greatest", "Least"]);

/** True for `isnull=True`, false for `isnull=False`. */
export function wantsNull({ definition, right }: Lookup): boolean | undefined {
  return definition.name === "isnull" && right.kind === "plain" ? right.value === true : undefined;
}

/** The `valueKey` of what can't be NULL where a condition comes out as `outcome`. */
function demanded(condition: Expr, outcome: boolean): string[] {
  if (condition.kind === "lookup") {
    const isDemanded = outcome !== (wantsNull(condition) ?? false);
    return isDemanded ? [condition.left, ...columnsIn(condition.left, false)].map(valueKey) : [];
  }
  if (condition.kind !== "where" || condition.connector === "XOR") return [];
  const inner = outcome !== condition.negated;
  const [first = [], ...others] = condition.children.map((child) => demanded(child, inner));
  const allMustHold = inner === (condition.connector === "AND");
  return allMustHold ? [first, ...others].flat() : first.filter((key) => others.every((each) => each.includes(key)));
}

/** The `valueKey` of what a query's conditions and inner joins keep from being NULL. */
export function neverNullIn(query: Query): Set<string> {
  const joined = writtenJoins(query.from)
    .filter((ref) => !query.from.outer.has(ref))
    .flatMap(({ join: { parent, hop } }) => (hop ? valueKey(column(parent, hop.near)) : []));
  return new Set([...joined, ...demanded(query.where, true)]);
}

function callMayBeNull(call: Call, isNullable: (node: Expr) => boolean): boolean {
  const { name } = call.definition;
  if (name === "NullIf") return true;
  // What the user's own SQL gives is not known.
  if (NEVER_NULL.has(name) || call.extra?.size || call.subclasses?.length) return false;
  // The default is there for the rows, or the missing row, that no branch takes.
  const [counted] = call.args.map(bare);
  if (isAggregate(call) && !call.filter && counted?.kind === "case" && !isNullable(counted.otherwise)) return false;
  if (SKIPS_NULLS.has(name)) return call.args.every(isNullable);
  return (isAggregate(call) && call.filter !== undefined) || call.args.some(isNullable);
}

/** Whether a subquery only follows a foreign key of the outer row, and that key is never NULL. */
function alwaysFindsRow(inner: Query, isNullable: (node: Expr) => boolean): boolean {
  return [...testsIn(inner.where)].every(
    ({ lookup: { left, right } }) =>
      left.kind === "column" && left.field.primaryKey && right.kind === "column" && !isNullable(right),
  );
}

/** Whether some row may make it NULL. False where that can't be told. */
export function mayBeNull(given: Expr, query: Query, neverNull: ReadonlySet<string> = neverNullIn(query)): boolean {
  const node = bare(given);
  const isNullable = (each: Expr): boolean => mayBeNull(each, query, neverNull);
  if (neverNull.has(valueKey(node))) return false;
  switch (node.kind) {
    case "column":
      return node.field.null === true || (node.ref !== undefined && query.from.outer.has(node.ref));
    case "value":
      return node.value === null;
    case "arithmetic":
      return isNullable(node.left) || isNullable(node.right);
    case "call":
      return callMayBeNull(node, isNullable) || isKey(node);
    case "case":
      return [...node.branches, node.otherwise].some(isNullable);
    case "when":
      return isNullable(node.result);
    case "subquery": {
      const [value] = selectedIn(node.query);
      if (!value || node.form === "exists" || node.form === "array" || node.custom || node.extra?.size) return false;
      const inner = bare(value);
      if (inner.kind === "call" && inner.extra?.size) return false;
      return !alwaysFindsRow(node.query, isNullable) || mayBeNull(value, node.query);
    }
    default:
      return false;
  }
}
