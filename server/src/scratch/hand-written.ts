import type { Expr } from "../orm/expressions/nodes";
import { contains, descendants } from "../orm/expressions/traverse";
import { postgresLiteral } from "../orm/fields/postgres-literal";
import { ARRAY } from "../orm/functions/postgres";
import type { Statement } from "../orm/operation";
import type { Model } from "../orm/schema/model";
import { expressionsIn } from "../orm/query/parts";
import { functionsIn } from "./sql-text";
import type { Tables } from "./tables/tables";
import { PreviewFailed } from "./types";
import type { Task } from "./task";

// A hover must not send a user's server whatever SQL the workspace happens to hold.

const ON_REQUEST = "so it runs on your server only through the Explain Query command";
/** PostgreSQL calls these volatile, but they change nothing. */
const HARMLESS = ["random", "gen_random_uuid", "clock_timestamp"];

const SQL_OPTIONS = ["template", "function", "arg_joiner"];

function isHandWritten(node: Expr): boolean {
  if (node.kind === "raw" || node.custom) return true;
  if (node.kind === "lookup") return node.definition.span !== undefined;
  if ("extra" in node && SQL_OPTIONS.some((name) => node.extra?.has(name))) return true;
  return (
    node.kind === "call" &&
    ((node.definition.name === "Func" && node.definition !== ARRAY) || Boolean(node.subclasses?.length))
  );
}

export function refuseHandWritten({ kind, query, columns = [], computes = [] }: Statement): void {
  const others = [...computes, ...columns.flatMap(({ expression }) => expression ?? [])].flatMap((each) => [
    ...descendants(each),
  ]);
  const queries = [query ?? [], ...others.map((node) => (node.kind === "subquery" ? node.query : []))].flat();
  const nodes = [...others, ...queries.flatMap((each) => [...expressionsIn(each)])];
  if (kind === "raw" || query?.extraTables.length || query?.extraOrdering.length || nodes.some(isHandWritten)) {
    throw new PreviewFailed(`The query holds hand-written SQL, ${ON_REQUEST}`);
  }
}

/** A table's defaults, constraints and indexes run when it is filled. */
export function refuseHandWrittenTable({ ownColumns, declaration, label }: Model, hasAllIndexes: boolean): void {
  const expressions = [
    ...ownColumns.flatMap(({ dbDefault, generated }) => [dbDefault, generated?.expression]),
    ...((hasAllIndexes && declaration.indexes) || []).flatMap((each) => [each.condition, ...each.expressions]),
    ...(declaration.constraints ?? []).flatMap((each) => [
      each.condition,
      ...(each.kind === "check" ? [] : each.expressions.map((part) => ("expression" in part ? part.expression : part))),
    ]),
  ];
  if (expressions.some((each) => each && contains(each, isHandWritten))) {
    throw new PreviewFailed(`The table of ${label} holds hand-written SQL, ${ON_REQUEST}`);
  }
}

/** Text can also get in through a column's name or type. A rollback doesn't undo what some functions do. */
export function* refuseSideEffects(sql: string, tables: Tables): Task<void> {
  const names = functionsIn(sql, "postgresql").filter((name) => !HARMLESS.includes(name));
  if (names.length === 0) return;
  const search = `SELECT proname FROM pg_catalog.pg_proc WHERE provolatile = 'v' AND lower(proname) = ANY(${postgresLiteral(names)})`;
  const [found] = (yield* tables.execute(search, [], false)).rows;
  if (found)
    throw new PreviewFailed(`The query calls ${String(found[0])}(), which may have side effects, ${ON_REQUEST}`);
}
