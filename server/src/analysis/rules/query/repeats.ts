import { where } from "../../../orm/expressions/build";
import { identity } from "../../../orm/expressions/identity";
import type { Expr, Lookup } from "../../../orm/expressions/nodes";
import type { Query } from "../../../orm/query/query";
import { selectedColumns } from "../../../orm/query/selection";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import { tablesRead, toManyJoins } from "./joins";
import { wantsNull } from "./nulls";
import { demands, DeterminedValues } from "./uniqueness";

/** The alternatives of each OR that must hold in every row. */
export function choicesIn(condition: Expr): (readonly Expr[])[] {
  if (condition.kind !== "where" || condition.negated) return [];
  const isChoice = condition.connector === "OR" && condition.children.length > 1;
  return isChoice ? [condition.children] : condition.children.flatMap(choicesIn);
}

/** Whether alternatives ask for the same related row, or for none. `Q(crew=me) | Q(crew=you)` may match two. */
function askAlike(query: Query, ways: readonly Expr[], ref: TableRef): boolean {
  const asks = (lookup: Lookup): boolean => lookup.definition.name !== "isnull" && tablesRead(query, [lookup]).has(ref);
  const [first, ...others] = ways
    .map((way) =>
      demands(way)
        .filter(asks)
        .map((lookup) => identity(lookup)),
    )
    .filter((keys) => keys.length > 0);
  return !first || first.some((key) => others.every((keys) => keys.includes(key)));
}

/** Whether a condition, on this join or on another of the same relation, keeps only the rows that have no related row. */
function isEmptyRelation({ where: condition }: Query, ref: TableRef): boolean {
  const isTwin = ({ join }: TableRef): boolean =>
    join?.parent === ref.join?.parent && join?.hop?.via === ref.join?.hop?.via && !join?.filtered;
  return demands(condition)
    .filter(wantsNull)
    .some(({ left }) => left.kind === "column" && !left.field.null && left.ref !== undefined && isTwin(left.ref));
}

/** Whether a condition asks that a foreign key on the way to a join is NULL, so that the join finds nothing. */
function cutsOff(condition: Expr, ref: TableRef): boolean {
  return demands(condition)
    .filter(wantsNull)
    .some(
      ({ left }) =>
        left.kind === "column" &&
        wayTo(ref).some(({ join }) => join?.parent === left.ref && join?.hop?.near === left.field),
    );
}

/** The joins of a query's conditions that give one of its rows several times, with nothing to tell the copies apart. */
export function repeatingJoins(query: Query, listsOne: (lookup: Lookup) => boolean): TableRef[] {
  if (query.distinct || query.groupBy || query.setOperation) return [];
  const filtered = tablesRead(query, [query.where]);
  const joins = filtered.size > 1 ? toManyJoins(query).filter((ref) => filtered.has(ref)) : [];
  if (joins.length === 0) return [];
  const shown = tablesRead(query, [...selectedColumns(query), ...query.annotations.values()]);
  const single = demands(query.where).flatMap((lookup) =>
    lookup.definition.name === "in" && listsOne(lookup) ? lookup.left : [],
  );
  const given = (condition: Expr): DeterminedValues =>
    new DeterminedValues({ ...query, where: where([query.where, condition]) }, single, [query.from.root]);
  // `Q(crew=me) | Q(crew=None)` matches one row either way.
  const choices = [[query.where], ...choicesIn(query.where)].map((ways) => ({ ways, known: ways.map(given) }));
  return joins.filter((ref) => {
    // `teams__members=me` picks one member of each team, and not one team.
    const leadsOn = joins.some((other) => other !== ref && wayTo(other).includes(ref));
    const picks = (way: DeterminedValues): boolean =>
      leadsOn ? way.hasRow(ref) || way.hasOtherKey(ref) : way.picksRow(ref);
    if (isEmptyRelation(query, ref)) return false;
    const pickOne = ({ ways, known }: (typeof choices)[number]): boolean =>
      known.every((way, index) => picks(way) || cutsOff(ways[index] ?? query.where, ref)) && askAlike(query, ways, ref);
    return !shown.has(ref) && !choices.some(pickOne);
  });
}
