import { isList, isMapping } from "../../values/datum";
import type { Connection } from "../connection";
import { identity, paramKey } from "../expressions/identity";
import { isExpr, type Lookup, type Operand, type Plain } from "../expressions/nodes";
import { type Param, Placeholder } from "../placeholder";
import { clearIdleOrdering } from "../query/ordering";
import { edit } from "../query/query";
import { joined, type Sql, sql } from "../sql/fragment";
import { Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import type { LookupDefinition, LookupTable } from "./definition";
import { coercedList } from "./lists";
import { comparedColumns, isQueryset } from "./querysets";
import { itemsOf, leftSide, rightItems, storedRightSide } from "./sides";

/** None can equal nothing, so it is left out. So are repeats, unless an item is one that Python can't hash. */
function worthSending(items: readonly Operand[], { peek }: Connection): Operand[] {
  const valueOf = ({ value }: Plain): Param => {
    const seen = value instanceof Placeholder ? peek?.(value) : undefined;
    return seen === undefined ? value : seen;
  };
  const present = items.filter((item) => item.kind !== "plain" || valueOf(item) !== null);
  if (present.some((item) => item.kind === "plain" && (isList(item.value) || isMapping(item.value)))) return present;
  const unique = new Map<unknown, Operand>();
  for (const item of present) {
    const key = isExpr(item) ? identity(item) : item.kind === "plain" ? paramKey(valueOf(item)) : item;
    if (!unique.has(key)) unique.set(key, item);
  }
  return [...unique.values()];
}

/** The right side, in brackets. `adapt` changes each item of a list that is written out. */
export function membershipList(lookup: Lookup, writer: Writer, adapt = (item: Sql): Sql => item): Sql {
  if (isExpr(lookup.right)) return storedRightSide(lookup, writer);
  const items = worthSending(itemsOf(lookup.right, writer.connection), writer.connection);
  if (items.length === 0) throw Verdict.never;
  return sql`(${joined(rightItems(lookup, writer, items).map((item) => adapt(item)))})`;
}

export function membershipSql(lookup: Lookup, writer: Writer, adapt?: (item: Sql) => Sql): Sql {
  const left = leftSide(lookup, writer);
  const most = writer.dialect.mostListItems;
  const items = most && !isExpr(lookup.right) ? itemsOf(lookup.right, writer.connection) : [];
  if (!most || items.length <= most) return sql`${left} IN ${membershipList(lookup, writer, adapt)}`;
  const lists = Array.from({ length: Math.ceil(items.length / most) }, (_, index) =>
    joined(
      rightItems(lookup, writer, items.slice(index * most, (index + 1) * most)).map((item) => adapt?.(item) ?? item),
    ),
  );
  return sql`(${joined(
    lists.map((list) => sql`${left} IN (${list})`),
    " OR ",
  )})`;
}

export const IN: LookupDefinition = {
  name: "in",
  prepare(lookup, settings) {
    const { right } = lookup;
    if (!isQueryset(right)) return coercedList(lookup, settings);
    return comparedColumns(lookup, { ...right, query: edit(right.query, clearIdleOrdering) });
  },
  write: (lookup, writer) => membershipSql(lookup, writer),
};

export const MEMBERSHIPS: LookupTable = { Field: [IN] };
