// Queries that no index can help as they are written, written another way.
import { currentZone } from "../../orm/connection";
import { columnSql, tableSql } from "../../orm/ddl/names";
import { plain, where } from "../../orm/expressions/build";
import type { Column, Expr, Lookup } from "../../orm/expressions/nodes";
import { descendants, rewrite } from "../../orm/expressions/traverse";
import { GT, GTE, LT } from "../../orm/lookups/comparisons";
import type { LookupDefinition } from "../../orm/lookups/definition";
import { itemsOf } from "../../orm/lookups/sides";
import type { Statement } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import { existsSteps } from "../../orm/statements/exists";
import { selectStatement } from "../../orm/statements/select";
import { writeSelect } from "../../orm/statements/select-sql";
import { type Expression, expressionsAt, statementsAt } from "../../python";
import type { PlanDatabase } from "../../scratch/fill/plan-database";
import { ifPossible } from "../../scratch/tables/rows";
import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { OpenFile } from "../workspace/open-project";
import { valueOf } from "./fitting";
import { type Subject, unwrapped } from "./subject";

/** An offset from here on is worth avoiding. */
const DEEP = 1_000n;

export interface Alternative {
  readonly title: string;
  readonly hint: string;
  readonly subject: Subject;
}

function alternative(title: string, hint: string, statement: Statement | undefined, given: Subject): Alternative[] {
  const values = statement && ifPossible(() => statement.params.map((param) => valueOf(param, given)));
  if (!statement || !values?.every((value) => value !== undefined)) return [];
  return [{ title, hint, subject: { ...given, statement, values } }];
}

/** Undefined where the statement is more than its query, as a count of a slice is. */
function withQuery({ statement, connection }: Subject, changed: Query): Statement | undefined {
  const written = (query: Query | undefined): Statement | undefined =>
    query && ifPossible(() => selectStatement(query, connection));
  return written(statement.query)?.sql === statement.sql ? written(changed) : undefined;
}

const comparison = (left: Column, definition: LookupDefinition, right: Lookup["right"]): Lookup => ({
  kind: "lookup",
  definition,
  left,
  right,
  prepared: true,
});

/** `__date` as the moments at which its days start and end. */
function withinDays(lookup: Lookup, subject: Subject): Expr | undefined {
  const { connection } = subject;
  const [left, { name }] = [unwrapped(lookup.left), lookup.definition];
  if (left.kind !== "call" || left.definition.name !== "TruncDate" || !/^(exact|[gl]te?|range)$/.test(name))
    return undefined;
  const [column] = left.args;
  const days = (name === "range" ? itemsOf(lookup.right, connection) : [lookup.right]).map((item) =>
    item.kind === "plain" ? valueOf(item.value, subject) : undefined,
  );
  const [first, last = first] = days;
  if (column?.kind !== "column" || !(first instanceof CivilDate) || !(last instanceof CivilDate)) return undefined;
  const zone = connection.useTz ? (left.zone ?? currentZone(connection)) : undefined;
  const bound = (definition: LookupDefinition, day: CivilDate): Lookup => ({
    ...comparison(column, definition, plain(new DateTime(day).withZone(zone))),
    span: lookup.span,
  });
  return where([
    ...(name.startsWith("lt") ? [] : [bound(GTE, first.plusDays(name === "gt" ? 1 : 0))]),
    ...(name.startsWith("gt") ? [] : [bound(LT, last.plusDays(name === "lt" ? 0 : 1))]),
  ]);
}

function dateRange(subject: Subject): Alternative[] {
  const { query } = subject.statement;
  const changes = new Map<Expr, Expr | undefined>(
    (query ? descendants(query.where) : []).map((node) => [
      node,
      node.kind === "lookup" ? ifPossible(() => withinDays(node, subject)) : undefined,
    ]),
  );
  const [changed] = [...changes].find(([, bounds]) => bounds) ?? [];
  if (!query || !changed) return [];
  const column = descendants(changed).find((node) => node.kind === "column");
  const path = /^(.*)__date(__|$)/.exec(changed.keyword?.path ?? "")?.[1] ?? column?.field.name ?? "";
  const name = changed.kind === "lookup" ? changed.definition.name : "";
  const keywords = [
    ...(name.startsWith("lt") ? [] : [`${path}__gte=start`]),
    ...(name.startsWith("gt") ? [] : [`${path}__lt=end`]),
  ];
  const hint =
    `\`__date\` converts the value of every row, so no index on the column serves it. Write \`${keywords.join(", ")}\`, ` +
    "with midnight in the current zone: `start` begins the first day that is wanted, and `end` the day after the last.";
  const bounded = {
    ...query,
    where: {
      ...query.where,
      children: query.where.children.map((child) => rewrite(child, (node) => changes.get(node))),
    },
  };
  return alternative("Compare with the moments at which the days begin", hint, withQuery(subject, bounded), subject);
}

async function keyset(subject: Subject, database: PlanDatabase): Promise<Alternative[]> {
  const { statement, connection } = subject;
  const { query } = statement;
  const offset = query && ifPossible(() => valueOf(query.offset, subject));
  if (!query || typeof offset !== "bigint" || offset < DEEP || query.groupBy) return [];
  const [key] = ifPossible(() => writeSelect(query, connection).ordering) ?? [];
  const column = key && unwrapped(key.order.inner);
  if (column?.kind !== "column" || column.ref !== query.from.root) return [];
  const [{ field }, descending] = [column, key?.order.descending];
  const [name, table] = [columnSql(field), tableSql(field.model, connection.vendor)];
  const order = `ORDER BY ${name} ${descending ? "DESC" : "ASC"} LIMIT 1 OFFSET ${offset - 1n}`;
  const last = (await database.run(`SELECT ${name} FROM ${table} WHERE ${name} IS NOT NULL ${order}`)).rows[0]?.[0];
  if (last === undefined) return [];
  const after = comparison(column, descending ? LT : GT, { kind: "raw", sql: "%s", params: [last] });
  const paged = {
    ...query,
    offset: 0n,
    where: where([...(query.where.children.length > 0 ? [query.where] : []), after]),
  };
  const hint =
    "OFFSET reads every row that it skips. Keep the last row of the page before, and write " +
    `\`.filter(${field.name}__${descending ? "lt" : "gt"}=last.${field.attname})\` and a slice from 0.` +
    (field.unique || field.primaryKey ? "" : " Rows may tie, so order and compare by `pk` as well.") +
    (field.null ? " Rows that have NULL there need a condition of their own." : "");
  return alternative("Page from the last row, not by an offset", hint, withQuery(subject, paged), subject);
}

/** Whether the code only asks if a call gives more than 0. */
function isOnlyTested({ sent: { operation } }: Subject, { project }: OpenFile): boolean {
  const { span } = operation;
  const body = (span && project.sources.parse(span.file)?.body) ?? [];
  const nodes = span ? expressionsAt(body, span.end - 1) : [];
  const at = nodes.findLastIndex((node) => node.kind === "call" && node.end === span?.end);
  const [call, parent] = [nodes[at], nodes[at - 1]];
  if (!call) return false;
  if (parent?.kind === "comparison") {
    const side = (node: Expression): string =>
      node === call ? "n" : node.kind === "constant" ? String(node.value) : "?";
    return /^(n(>|==|!=)0|n(>=|<)1|0(<|==|!=)n)$/.test(parent.operands.map(side).join(parent.operators[0]));
  }
  if (parent?.kind === "unary") return parent.operator === "not";
  if (parent?.kind === "conditional") return parent.test === call;
  const statement = statementsAt(body, call.start).at(-1);
  return statement !== undefined && "test" in statement && nodes.slice(0, at).every(({ kind }) => kind === "logical");
}

function existence(subject: Subject, file: OpenFile): Alternative[] {
  const { query } = subject.sent.operation;
  if (!query || !subject.statement.sql.startsWith("SELECT COUNT(*)") || !isOnlyTested(subject, file)) return [];
  const step = ifPossible(() => existsSteps(query, subject.connection).next());
  const hint = "The count is only compared with 0. Write `.exists()`, which stops at the first row.";
  return alternative("Ask whether a row exists", hint, step?.done === false ? step.value : undefined, subject);
}

export async function alternativesOf(subject: Subject, file: OpenFile, database: PlanDatabase): Promise<Alternative[]> {
  if (subject.statement.kind !== "select") return [];
  return [...dateRange(subject), ...(await keyset(subject, database)), ...existence(subject, file)];
}
