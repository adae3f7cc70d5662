import { identity } from "../expressions/identity";
import type { Expr, Lookup, Where } from "../expressions/nodes";
import { groupingKeys } from "../expressions/properties";
import { contains } from "../expressions/traverse";
import { requireType } from "../expressions/types";
import { selectable } from "../sql/conditions";
import { raw, type Sql } from "../sql/fragment";
import { attempt } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import { sqlKey } from "./order-clause";
import { followsMeta, type SortKey } from "./ordering";
import type { Output } from "./outputs";

/** Where a table's primary key is grouped, its other columns follow from it. */
function withoutImplied(keys: readonly Expr[], kept: readonly Expr[]): Expr[] {
  const isKey = (node: Expr): boolean =>
    node.kind === "column" && node.field.primaryKey === true && !node.field.model.declaration.unmanaged;
  const aliasOf = (node: Expr): string | undefined =>
    node.kind === "column" || node.kind === "columns" ? node.alias : undefined;
  const covered = new Set(keys.filter(isKey).map(aliasOf));
  const needed = new Set(kept.map(identity));
  return keys.filter((node) => isKey(node) || !covered.has(aliasOf(node)) || needed.has(identity(node)));
}

/** The entries of GROUP BY: what `values` fixed, and whatever else is selected, ordered by or tested on the groups. */
export function groupBySql(
  outputs: readonly Output[],
  ordering: readonly SortKey[],
  having: Where | undefined,
  writer: Writer,
): Sql[] {
  const { query, dialect } = writer;
  if (query.groupBy === undefined) return [];
  const fixed = query.groupBy === "selected" ? [] : query.groupBy;
  const fixedNames = new Set(fixed.flatMap((key) => (key.kind === "selected" ? key.name : [])));
  const earlier = [...outputs.map(({ expression }) => expression), ...ordering.map(({ order }) => order)];
  const isWritten = (lookup: Lookup): boolean =>
    lookup.definition.writtenSides !== undefined &&
    earlier.some((each) => contains(each, (node) => identity(node) === identity(lookup)));
  const keysOf = (node: Expr): Expr[] =>
    groupingKeys(node, query, (lookup) =>
      isWritten(lookup) ? lookup.definition.writtenSides?.(lookup, writer.connection) : undefined,
    );
  const tested = having ? keysOf(having) : [];
  const keys = [
    ...fixed.map((key) => (key.kind === "selected" ? key.source : key)),
    ...outputs.flatMap(({ expression, alias }) =>
      alias !== undefined && fixedNames.has(alias) ? [] : keysOf(expression),
    ),
    ...(followsMeta(query) ? [] : ordering).flatMap(({ order, isSelected }) => (isSelected ? [] : keysOf(order))),
    ...tested,
  ];

  const positions = new Map(
    outputs.flatMap(({ expression, alias }, index) =>
      alias === undefined ? [] : [[identity(expression), index + 1] as const],
    ),
  );
  const entries = new Map<string | symbol, Sql>();
  for (const key of dialect.groupsByKey ? withoutImplied(keys, tested) : keys) {
    const written = attempt(() => writer.write(key));
    if (typeof written === "boolean") continue;
    const position = dialect.lacksGroupPositions ? undefined : positions.get(identity(key));
    if (position === undefined) requireType(key);
    const entry = position === undefined ? selectable(key, written, writer) : raw(String(position));
    entries.set(sqlKey(entry, writer), entry);
  }
  return [...entries.values()];
}
