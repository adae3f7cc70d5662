import { pythonRepr } from "../../values/repr";
import type { Connection } from "../connection";
import type { Where } from "../expressions/nodes";
import { type Param, Placeholder } from "../placeholder";
import { type Draft, draftOf, type Query } from "../query/query";
import { relabel } from "../query/relabel";
import { clause, joined, parameter, raw, type Sql, sql } from "../sql/fragment";
import { NodeWriter } from "../sql/node-writer";
import { attempt, Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import { type Clauses, sortConditions } from "./clauses";
import { withClause } from "./ctes";
import { checkDistinctOn, distinctSql } from "./distinct";
import { fromSql } from "./from";
import { groupBySql } from "./grouping";
import { lockText } from "./lock";
import { selectedForOrder, writeKeys, type WrittenKey } from "./order-clause";
import { followsMeta, sortKeys } from "./ordering";
import { itemSql, type SelectItem, type SelectList, selectList } from "./select-list";
import { byResultColumn, setOperationSql } from "./set-operation";
import { windowFilterSql } from "./window-filter";

export interface SelectOptions {
  /** Each entry of the SELECT list gets a name, for a query around it. */
  readonly numbered?: boolean;
  /** A WHERE that can match nothing is written all the same. */
  readonly keepsEmpty?: boolean;
  readonly unlimited?: boolean;
  /** The parts of a set operation keep the names of their columns. */
  readonly unnumberedParts?: boolean;
}

export interface WrittenSelect extends SelectList {
  readonly sql: Sql;
  /** With the joins that its SELECT list and ordering added. */
  readonly query: Query;
  readonly ordering: readonly WrittenKey[];
  /** DISTINCT made it select what it is ordered by. */
  readonly hasSortColumns: boolean;
}

function draftWriter(draft: Draft, connection: Connection): Writer {
  return new NodeWriter(draft, connection, (inner) => writeSelect(inner, connection).sql);
}

export function writerFor(query: Query, connection: Connection): Writer {
  for (const assumption of query.assumptions) connection.assume(assumption);
  return draftWriter(draftOf(query), connection);
}

function conditionSql(keyword: string, node: Where | undefined, writer: Writer, keepsEmpty = false): Sql[] {
  const written = node ? attempt(() => writer.write(node)) : true;
  if (written === false && !keepsEmpty) throw Verdict.never;
  return written === true ? [] : [sql`${keyword} ${written || "0 = 1"}`];
}

const listed = (keyword: string, entries: readonly Sql[]): Sql[] =>
  entries.length > 0 ? [sql`${keyword} ${joined(entries)}`] : [];

function limitSql({ query: { limit, offset }, dialect }: Writer): (Sql | string)[] {
  const number = (bound: Param): Sql => (bound instanceof Placeholder ? parameter(bound) : raw(pythonRepr(bound)));
  if (dialect.hasStandardPaging) {
    return [
      ...(offset ? [sql`OFFSET ${number(offset)} ROWS`] : []),
      ...(limit ? [sql`FETCH FIRST ${number(limit)} ROWS ONLY`] : []),
    ];
  }
  const open = limit === null && offset !== 0n && dialect.noLimit !== undefined ? [dialect.noLimit] : [];
  return [...(limit ? [sql`LIMIT ${number(limit)}`] : open), ...(offset ? [sql`OFFSET ${number(offset)}`] : [])];
}

/** Everything from SELECT to ORDER BY. */
function plainSql(
  draft: Draft,
  items: readonly SelectItem[],
  keys: readonly WrittenKey[],
  clauses: Clauses,
  writer: Writer,
  options: SelectOptions,
): Sql {
  const groups = groupBySql(items, keys, clauses.having, writer);
  const distinct = distinctSql(draft, writer);
  const tables = fromSql(writer);
  const where = conditionSql("WHERE", clauses.where, writer, options.keepsEmpty);
  const having = conditionSql("HAVING", clauses.having, writer);
  checkDistinctOn(writer, groups.length > 0);
  // Meta.ordering would split the groups.
  const ordering = groups.length > 0 && followsMeta(draft) ? [] : keys.map((key) => key.sql);
  if (groups.length > 0 && keys.length === 0 && writer.dialect.sortsGroups) ordering.push(raw("NULL"));
  const from = tables.length > 0 ? ["FROM", ...tables] : writer.dialect.lacksBooleans ? ["FROM DUAL"] : [];
  return joined(
    [
      ...clause("select", [
        "SELECT",
        ...clause("distinct", distinct),
        joined(items.map((item) => itemSql(item, writer))),
      ]),
      ...clause("from", from),
      ...clause("where", where),
      ...clause("group", listed("GROUP BY", groups)),
      ...clause("having", having),
      ...clause("order", listed("ORDER BY", ordering)),
    ],
    " ",
  );
}

/** A subquery mustn't give the columns that it selects only to order by them. */
function withoutSortColumns(written: Sql, items: readonly SelectItem[], writer: Writer): Sql {
  const columns = items.map(({ expression, alias }) => {
    if (alias !== undefined || !("alias" in expression))
      return ["subquery", alias ?? ""].map(writer.dialect.quote).join(".");
    return writer.write(relabel(expression, new Map([[expression.alias ?? "", "subquery"]])));
  });
  return sql`SELECT ${joined(columns)} FROM (${written}) subquery`;
}

/** Throws a `Verdict` where the query can match nothing, and so isn't sent. */
export function writeSelect(query: Query, connection: Connection, options: SelectOptions = {}): WrittenSelect {
  const draft = draftOf(query);
  const writer = draftWriter(draft, connection);
  const list = selectList(draft, writer, options.numbered === true || draft.setOperation !== undefined);
  const { items } = list;
  for (const assumption of draft.assumptions) connection.assume(assumption);
  const ordering = writeKeys(
    sortKeys(draft, items, writer).map((key) => byResultColumn(draft, key, items)),
    writer,
  );
  const clauses = sortConditions(draft.where, draft.groupBy !== undefined);
  const forOrder = selectedForOrder(ordering, items, writer);

  const pieces: (Sql | string)[] = [];
  const { setOperation, lock } = draft;
  const { windows } = clauses;
  if (setOperation) {
    const [whole, keys] = [setOperationSql(setOperation, writer, options), ordering.map((key) => key.sql)];
    const isWrapped = keys.length > 0 && writer.dialect.hasStrictSubqueries;
    pieces.push(isWrapped ? sql`SELECT * FROM ( ${whole} )` : whole, ...clause("order", listed("ORDER BY", keys)));
  } else if (windows) pieces.push(windowFilterSql(draft, { ...clauses, windows }, ordering, writer, options));
  else pieces.push(plainSql(draft, [...items, ...forOrder], ordering, clauses, writer, options));
  if (!options.unlimited) pieces.push(...clause("slice", limitSql(writer)));
  if (lock && writer.dialect.rowLocks && !setOperation && !windows)
    pieces.push(...clause("lock", [lockText(lock, list, writer)]));

  const body = joined(pieces, " ");
  const hasSortColumns = forOrder.length > 0;
  const whole = draft.nested && hasSortColumns ? withoutSortColumns(body, items, writer) : body;
  return {
    ...list,
    sql: joined([withClause(writer) ?? [], whole].flat(), " "),
    query: draft,
    ordering,
    hasSortColumns,
  };
}
