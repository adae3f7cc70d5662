import { pythonRepr } from "../../values/repr";
import type { Connection } from "../connection";
import type { Where } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { type Param, Placeholder } from "../placeholder";
import { bind } from "../query/bind";
import { type Draft, draftOf, type Query } from "../query/query";
import { selectable } from "../sql/conditions";
import { clause, joined, parameter, raw, type Sql, sql } from "../sql/fragment";
import { NodeWriter } from "../sql/node-writer";
import { attempt, Verdict } from "../sql/verdict";
import type { SelectOptions, Writer } from "../sql/writer";
import { withClause } from "./ctes";
import { checkDistinctOn, distinctSql } from "./distinct";
import { fromSql } from "./from";
import { type GroupKey, groupKeys } from "./grouping";
import { lockText } from "./lock";
import { selectedForOrder, sqlKey, writeKeys, type WrittenKey } from "./order-clause";
import { followsMeta, sortKeys } from "./ordering";
import { itemSql, numbered, type SelectItem, type SelectList, selectList } from "./select-list";
import { setOperationSql } from "./set-operation";
import { byResultColumn } from "./set-ordering";
import { byStage, type Stages } from "./stages";
import { separateWindows, type WindowFilter } from "./window-filter";

export interface WrittenSelect extends SelectList {
  readonly sql: Sql;
  /** With the joins that its SELECT list and ordering added. */
  readonly query: Query;
  readonly ordering: readonly WrittenKey[];
  /** DISTINCT made it select what it is ordered by. */
  readonly hasSortColumns: boolean;
}

function draftWriter(draft: Draft, connection: Connection, around: readonly Query[]): Writer {
  const scopes = [draft, ...around];
  return new NodeWriter(draft, connection, {
    scopes,
    bind: (node) => bind(draft, node),
    select: (inner, options) => writeSelect(inner, connection, options, scopes).sql,
  });
}

/** `around` are the queries whose tables it may refer to, innermost first. */
export function writerFor(query: Query, connection: Connection, around: readonly Query[] = []): Writer {
  for (const assumption of query.assumptions) connection.assume(assumption);
  return draftWriter(draftOf(query), connection, around);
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

/** Keys that are written alike count once, and one that is settled without a database doesn't count. */
function groupsSql(keys: readonly GroupKey[], writer: Writer): Sql[] {
  const entries = keys.flatMap(({ expression, position }) => {
    const written = attempt(() => writer.write(expression));
    if (typeof written === "boolean") return [];
    if (position !== undefined) return raw(String(position));
    requireType(expression);
    return selectable(expression, written, writer);
  });
  return [...new Map(entries.map((entry) => [sqlKey(entry, writer), entry])).values()];
}

/** Everything from SELECT to ORDER BY. */
function plainSql(
  draft: Draft,
  items: readonly SelectItem[],
  keys: readonly WrittenKey[],
  stages: Stages,
  writer: Writer,
  options: SelectOptions,
): Sql {
  const groups = groupsSql(
    groupKeys(draft, { outputs: items, ordering: keys, having: stages.having }, writer.connection),
    writer,
  );
  const distinct = distinctSql(draft, writer);
  const tables = fromSql(writer);
  const where = conditionSql("WHERE", stages.where, writer, options.keepsEmpty);
  const having = conditionSql("HAVING", stages.having, writer);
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

function windowFilterSql({ rows, test, ordering, visible }: WindowFilter, writer: Writer, options: SelectOptions): Sql {
  const { quote } = writer.dialect;
  const inner = writer.select(rows, { keepsEmpty: options.keepsEmpty, numbered: true, unlimited: true });
  const filtered = sql`SELECT * FROM ( ${inner} ) ${quote("qualify")} WHERE ${writer.write(test)}`;
  const masked = visible && sql`SELECT ${joined(visible.map(quote))} FROM ( ${filtered} ) ${quote("qualify_mask")}`;
  const keys = ordering.map((order) => writer.write(order));
  return joined([masked ?? filtered, ...listed("ORDER BY", keys)], " ");
}

/** A subquery mustn't give the columns that it selects only to order by them. */
function withoutSortColumns(written: Sql, items: readonly SelectItem[], writer: Writer): Sql {
  const columns = items.map(({ expression, alias }) => {
    if (alias !== undefined || (expression.kind !== "column" && expression.kind !== "columns"))
      return ["subquery", alias ?? ""].map(writer.dialect.quote).join(".");
    return writer.write({ ...expression, ref: { table: "subquery" } });
  });
  return sql`SELECT ${joined(columns)} FROM (${written}) subquery`;
}

/** Throws a `Verdict` where the query can match nothing, and so isn't sent. */
export function writeSelect(
  query: Query,
  connection: Connection,
  options: SelectOptions = {},
  around: readonly Query[] = [],
): WrittenSelect {
  const draft = draftOf(query);
  const writer = draftWriter(draft, connection, around);
  const list = selectList(draft, writer, options.numbered === true || draft.setOperation !== undefined);
  const { items } = list;
  for (const assumption of draft.assumptions) connection.assume(assumption);
  const ordering = writeKeys(
    sortKeys(draft, items, writer).map((key) => byResultColumn(draft, key, items)),
    writer,
  );
  const stages = byStage(draft.where, draft.groupBy !== undefined);
  const forOrder = selectedForOrder(ordering, items, writer);

  const pieces: (Sql | string)[] = [];
  const { setOperation, lock } = draft;
  const { windows } = stages;
  if (setOperation) {
    const [whole, keys] = [setOperationSql(setOperation, writer, options), ordering.map((key) => key.sql)];
    const isWrapped = keys.length > 0 && writer.dialect.hasStrictSubqueries;
    pieces.push(isWrapped ? sql`SELECT * FROM ( ${whole} )` : whole, ...clause("order", listed("ORDER BY", keys)));
  } else if (windows) {
    const orders = ordering.map(({ order }) => order);
    const filter = separateWindows(
      draft,
      { ...stages, windows },
      numbered(items),
      orders,
      draft.nested && options.numbered,
    );
    pieces.push(windowFilterSql(filter, writer, options));
  } else pieces.push(plainSql(draft, [...items, ...forOrder], ordering, stages, writer, options));
  if (!options.unlimited) pieces.push(...clause("slice", limitSql(writer)));
  if (lock && writer.dialect.rowLocks && !setOperation && !windows)
    pieces.push(...clause("lock", [lockText(lock, list, writer)]));

  const body = joined(pieces, " ");
  const hasSortColumns = forOrder.length > 0;
  const whole = draft.nested && hasSortColumns ? withoutSortColumns(body, items, writer) : body;
  const ctes = withClause(writer);
  return {
    items,
    root: list.root,
    sql: joined(ctes ? [ctes, whole] : [whole], " "),
    query: draft,
    ordering,
    hasSortColumns,
  };
}
