// `&`, `|` and `^` restate the right query over the tables of the left one, and then join the two conditions.
import { Raised } from "../../values/errors";
import type { Connector } from "../expressions/nodes";
import { aliasOf, including, withFreeLetter } from "./aliases";
import { scopeOf } from "./bind";
import { addClause, withoutClosing } from "./filter";
import { reaching, withCondition, withJoin, withRoot } from "./from";
import { innerJoins, narrowed } from "./join-types";
import { tableAcross } from "./joins";
import { ofAny } from "./null-rejection";
import { assume, type Draft, edit, type Query } from "./query";
import { columnEntries, mapColumns, type Selection, shownExtras, withExtras } from "./selection";
import { inClauses, substituted, type Substitution } from "./substitution";
import { isJoined, type TableRef } from "./table-ref";

/** The table that stands for each of the right query's. Alternatives can share a join, one for one; under AND each is new. */
function counterparts(draft: Draft, right: Query, sharesJoins: boolean): Map<TableRef, TableRef> {
  const scope = scopeOf(draft);
  const spare = new Set(sharesJoins ? draft.from.refs : []);
  const pairs = new Map([[right.from.root, draft.from.root]]);
  for (const ref of right.from.refs.filter(isJoined)) {
    const { hop, filtered, span } = ref.join;
    const parent = pairs.get(ref.join.parent);
    if (!parent) {
      const message = "Django can't combine a queryset whose FilteredRelation needs a further join for its condition.";
      throw new Raised("KeyError", message);
    }
    let found: TableRef;
    if (hop) found = tableAcross(scope, parent, { hop, filtered }, spare, span);
    else [draft.from, found] = withJoin(draft.from, ref.table, { ...ref.join, parent });
    spare.delete(found);
    pairs.set(ref, found);
  }
  return pairs;
}

/** Brings over the right query's tables, and gives the query as it reads over them. */
function restated(draft: Draft, right: Query, connector: Connector): Query {
  const left = draft.from;
  const replacements = counterparts(draft, right, connector !== "AND");
  const over = (ref: TableRef): TableRef => replacements.get(ref) ?? ref;
  const joins = right.from.refs.filter(isJoined);
  draft.from = reaching(draft.from, [...right.from.reached].map(over));

  if (connector === "OR") {
    // Django carries over that the right query needs a table only where the left one has it too.
    const isNeeded = (ref: TableRef): boolean =>
      left.refs.includes(over(ref)) ? !right.from.outer.has(ref) : !draft.from.outer.has(over(ref));
    draft.from = narrowed(draft.from, ofAny([innerJoins(left), joins.filter(isNeeded).map(over)]));
  }
  if (joins.length === 0 && right.from.root === left.root) return right;

  const byName = new Map(joins.map((ref) => [aliasOf(ref, [right]), over(ref)]));
  const substitution: Substitution = { replacements, byName, unquotes: true };
  for (const [ref, condition] of right.from.conditions) {
    if (!ref.join?.hop) draft.from = withCondition(draft.from, over(ref), substituted(condition, substitution));
  }
  return inClauses(right, substitution);
}

/** Django takes the right query's columns by position, whatever the left one calls them. */
function withColumnsOf(selection: Selection, right: Query): Selection {
  const columns = columnEntries(right);
  if (selection.isListed) return mapColumns(selection, (_, index) => columns[index]?.expression);
  const others = selection.entries.filter(({ kind }) => kind !== "column" && (kind !== "row" || columns.length === 0));
  return { ...selection, entries: [...columns, ...others] };
}

export function merged(left: Query, connector: Connector, given: Query): Query {
  return edit(left, (draft) => {
    draft.from = withRoot(draft.from);
    // The right query takes up a letter, which shows once the whole is a subquery.
    draft.aliasing = including(draft.aliasing, withFreeLetter(given.aliasing));
    const right = restated(draft, { ...given, where: withoutClosing(given) }, connector);
    addClause(draft, right.where, connector);
    draft.selection = withExtras(withColumnsOf(draft.selection, right), shownExtras(right));
    draft.extraSelect = new Map([...draft.extraSelect, ...right.extraSelect]);
    draft.extraTables = [...draft.extraTables, ...right.extraTables];
    if (right.ordering.length > 0) draft.ordering = right.ordering;
    if (right.extraOrdering.length > 0) draft.extraOrdering = right.extraOrdering;
    assume(draft, ...right.assumptions);
  });
}
