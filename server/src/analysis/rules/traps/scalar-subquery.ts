import type { Subquery } from "../../../orm/expressions/nodes";
import { hasAggregate } from "../../../orm/expressions/properties";
import { contains } from "../../../orm/expressions/traverse";
import type { Query } from "../../../orm/query/query";
import { firstAlias } from "../../../orm/query/sources";
import { calledName, Code } from "../code/code";
import { addStep, type Remedy } from "../code/edits";
import { toManyJoins } from "../query/joins";
import { groupKeysOf, nodesOf, partsOf, selectedIn } from "../query/parts";
import { Settled } from "../query/settled";
import type { Rule } from "../rule";

/** SQL of the user's own, such as `Func("id", function="COUNT")`, may be an aggregate. */
function isOpaque(query: Query): boolean {
  const hasOwnSql = selectedIn(query).some((selected) =>
    contains(
      selected,
      (node) =>
        node.kind === "raw" || (node.kind === "call" && (node.definition.name === "Func" || !!node.extra?.size)),
    ),
  );
  return (
    hasOwnSql || query.extraSelect.size > 0 || !!query.model.declaration.incomplete || query.readsCte !== undefined
  );
}

function mayGiveSeveralRows(query: Query): boolean {
  const { limit, offset } = query;
  if (limit !== null)
    return (
      typeof limit === "bigint" &&
      typeof offset === "bigint" &&
      limit - offset > 1n &&
      mayGiveSeveralRows({ ...query, limit: null })
    );
  if (isOpaque(query) || query.setOperation || query.distinctOn.length > 0) return false;
  const settled = new Settled(query);
  const selected = selectedIn(query);
  if (query.distinct && selected.every((each) => settled.has(each))) return false;
  if (query.groupBy || selected.some(hasAggregate)) return !groupKeysOf(query).every((each) => settled.has(each));
  return !settled.hasRow(firstAlias(query) ?? "") || toManyJoins(query).some((alias) => !settled.hasRow(alias));
}

function takeFirst(code: Code, { span, query }: Subquery): Remedy | undefined {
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
      // A function such as ARRAY() or ANY(), or a lookup of the user's, may take many rows.
      const lists = new Set(
        nodes.flatMap((node): unknown => {
          if (node.kind === "lookup") return /^(exact|[gl]te?)$/.test(node.definition.name) ? [] : [node.right];
          return node.kind === "call" && (node.extra?.size ?? node.subclasses) ? node.args : [];
        }),
      );
      const listed = new Set(
        nodes.flatMap((node) => (node.kind === "subquery" && lists.has(node) ? (node.span?.start ?? []) : [])),
      );
      for (const node of nodes) {
        if (node.kind !== "subquery" || node.form === "exists" || node.form === "array") continue;
        if (lists.has(node) || listed.has(node.span?.start ?? -1) || node.custom || node.extra?.size) continue;
        if (!mayGiveSeveralRows(node.query)) continue;
        yield {
          at: [node.span],
          message: `This subquery stands for one value, but may give several rows of ${node.query.model.name}. SQLite then takes the first, and PostgreSQL fails.`,
          remedies: [takeFirst(code, node)],
        };
      }
    }
  },
};
