// GROUP BY follows from the finished query: whatever is read once the rows are grouped must have one value in each group.
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import { identity } from "../expressions/identity";
import type { Expr, Lookup, Where } from "../expressions/nodes";
import { groupingKeys } from "../expressions/properties";
import { contains } from "../expressions/traverse";
import type { Query } from "../query/query";
import { followsMeta, type SortKey } from "./ordering";
import type { Output } from "./outputs";

/** The clauses that are worked out after the grouping. */
export interface Readers {
  readonly outputs: readonly Output[];
  readonly ordering: readonly SortKey[];
  readonly having?: Where;
}

export interface GroupKey {
  readonly expression: Expr;
  /** Its place in the SELECT list, counted from 1, where that may stand for it. */
  readonly position?: number;
}

/** An expression that has to be grouped, and the clause that asks for it. */
interface Need {
  readonly expression: Expr;
  readonly clause: "values" | keyof Readers;
}

function needsOf(query: Query, { outputs, ordering, having }: Readers, connection: Connection): Need[] {
  // Django changes the sides of some lookups as it writes them, and by now it has written these two clauses.
  const written = [...outputs.map(({ expression }) => expression), ...ordering.map(({ order }) => order)];
  const changedSides = (lookup: Lookup): readonly Expr[] | undefined =>
    lookup.definition.writtenSides &&
    written.some((each) => contains(each, (node) => identity(node) === identity(lookup)))
      ? lookup.definition.writtenSides(lookup, connection)
      : undefined;
  const within = (clause: Need["clause"], nodes: readonly Expr[]): Need[] =>
    nodes.flatMap((node) => groupingKeys(node, query, changedSides)).map((expression) => ({ expression, clause }));

  const chosen = typeof query.groupBy === "object" ? query.groupBy : [];
  const isChosen = ({ alias }: Output): boolean => chosen.some((key) => key.kind === "selected" && key.name === alias);
  const selected = outputs.filter((output) => !isChosen(output)).map(({ expression }) => expression);
  // Meta.ordering is left out of a grouped query.
  const sorted = followsMeta(query) ? [] : ordering.filter(({ isSelected }) => !isSelected).map(({ order }) => order);
  return [
    ...chosen.map((key): Need => ({ expression: key.kind === "selected" ? key.source : key, clause: "values" })),
    ...within("outputs", selected),
    ...within("ordering", sorted),
    ...within("having", having ? [having] : []),
  ];
}

/** The columns that a grouped primary key determines need no entry of their own. Django keeps those that HAVING reads. */
function withoutDetermined(needs: readonly Need[]): Need[] {
  const isKey = (node: Expr): boolean =>
    node.kind === "column" && node.field.primaryKey === true && !node.field.model.declaration.unmanaged;
  const tableOf = (node: Expr): unknown => (node.kind === "column" || node.kind === "columns" ? node.ref : undefined);
  const keyed = new Set(needs.flatMap(({ expression }) => (isKey(expression) ? [tableOf(expression)] : [])));
  const tested = new Set(needs.flatMap(({ expression, clause }) => (clause === "having" ? identity(expression) : [])));
  return needs.filter(
    ({ expression }) => isKey(expression) || !keyed.has(tableOf(expression)) || tested.has(identity(expression)),
  );
}

/** May hold repeats, which only their SQL tells. */
export function groupKeys(query: Query, readers: Readers, connection: Connection): GroupKey[] {
  if (query.groupBy === undefined) return [];
  const { groupsByKey, lacksGroupPositions } = dialectOf(connection);
  const needs = needsOf(query, readers, connection);
  const positions = new Map(
    (lacksGroupPositions ? [] : readers.outputs).flatMap(({ expression, alias }, index) =>
      alias === undefined ? [] : [[identity(expression), index + 1] as const],
    ),
  );
  return (groupsByKey ? withoutDetermined(needs) : needs).map(({ expression }) => ({
    expression,
    position: positions.get(identity(expression)),
  }));
}
