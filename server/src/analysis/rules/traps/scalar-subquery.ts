import type { Expr, Operand, Subquery } from "../../../orm/expressions/nodes";
import { hasAggregate } from "../../../orm/expressions/properties";
import { contains } from "../../../orm/expressions/traverse";
import type { Query } from "../../../orm/query/query";
import { calledName, Code } from "../code/code";
import { addStep, type Suggestion } from "../code/edits";
import { toManyJoins } from "../query/joins";
import { groupKeysOf, nodesOf, partsOf, selectedIn } from "../query/parts";
import { DeterminedValues } from "../query/uniqueness";
import type { Rule } from "../rule";

/** SQL of the user's own, such as `Func("id", function="COUNT")`, may be an aggregate, or take many rows. */
function isOwnSql(node: Expr): boolean {
  if (node.kind === "raw" || node.custom) return true;
  if (node.kind === "subquery") return Boolean(node.extra?.size);
  return (
    node.kind === "call" &&
    (node.definition.name === "Func" || Boolean(node.extra?.size) || Boolean(node.subclasses?.length))
  );
}

function isOpaque(query: Query): boolean {
  const hasOwnSql = query.extraSelect.size > 0 || selectedIn(query).some((selected) => contains(selected, isOwnSql));
  return hasOwnSql || query.model.declaration.incomplete !== undefined || query.readsCte !== undefined;
}

/** A slice whose bounds aren't known may be of one row. */
function isCutToOneRow({ limit, offset }: Query): boolean {
  return limit !== null && (typeof limit !== "bigint" || typeof offset !== "bigint" || limit - offset <= 1n);
}

/** The operands of a node that may be lists of rows. */
function listsIn(node: Expr): readonly Operand[] {
  if (node.kind === "lookup") return /^(exact|[gl]te?)$/.test(node.definition.name) ? [] : [node.right];
  return node.kind === "call" && isOwnSql(node) ? node.args : [];
}

function mayGiveSeveralRows(query: Query): boolean {
  if (isCutToOneRow(query) || isOpaque(query) || query.setOperation || query.distinctOn.length > 0) return false;
  const settled = new DeterminedValues(query);
  const selected = selectedIn(query);
  if (query.distinct && selected.every((each) => settled.has(each))) return false;
  if (query.groupBy || selected.some(hasAggregate)) return !groupKeysOf(query).every((each) => settled.has(each));
  return !settled.hasRow(query.from.root) || toManyJoins(query).some((ref) => !settled.hasRow(ref));
}

function takeFirst(code: Code, { span, query }: Subquery): Suggestion | undefined {
  const node = code.nodeAt(span);
  const rows = node?.kind === "call" && calledName(node) === "Subquery" ? node.args[0]?.value : node;
  const isRows = rows && code.file.locator.isQuerySet(rows);
  return isRows && query.limit === null ? { title: "Take the first row", edits: addStep(rows, "[:1]") } : undefined;
}

/** A subquery that stands for one value must give one row at most, and only PostgreSQL checks that. */
export const scalarSubquery: Rule = {
  id: "scalar-subquery",
  severity: "warning",
  summary: "A subquery may give several rows: SQLite takes one, PostgreSQL fails",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { query } of partsOf(checked)) {
      const nodes = nodesOf(query);
      // By place, since an alias and each use of it are copies of one subquery.
      const lists = new Set(nodes.flatMap(listsIn).map(({ span }) => span?.start));
      for (const node of nodes) {
        if (node.kind !== "subquery" || node.form === "exists" || node.form === "array") continue;
        if (!node.span || lists.has(node.span.start) || isOwnSql(node) || !mayGiveSeveralRows(node.query)) continue;
        yield {
          at: [node.span],
          message: `This subquery stands for one value, but may give several rows of ${node.query.model.name}. SQLite then takes the first, and PostgreSQL fails.`,
          suggestions: [takeFirst(code, node)],
        };
      }
    }
  },
};
