/** One UPDATE of one table. */

import { assuming } from "../../values/assumptions";
import { blaming } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Connection } from "../connection";
import { type Assigned, Computed, resolved } from "../fetch/row";
import type { Statement, Steps } from "../operation";
import { Placeholder } from "../placeholder";
import type { Query } from "../query/query";
import { type Field, isField } from "../schema/field";
import { tableName } from "../schema/table-name";
import { joined, parameter, quote, raw, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { withClause } from "../statements/ctes";
import { unlessEmpty } from "../statements/select";
import { writerFor } from "../statements/select-sql";
import { type Returning, returningClause, takeReturned } from "./returning";
import { computedSql, storedParameter, whereClause, withColumnType } from "./stored";

export interface Change {
  readonly field: Field;
  readonly value: Assigned;
  readonly span?: Span;
}

/** The rows of `query` and their new values, with the expressions bound. */
export interface Update {
  readonly query: Query;
  readonly changes: readonly Change[];
  readonly returning?: Returning;
}

function assignment({ field, value, span }: Change, writer: Writer): Sql {
  const { connection } = writer;
  const name = quote(field.column ?? "");
  if (value instanceof Computed) return sql`${name} = ${withColumnType(field, computedSql(value, writer), connection)}`;
  const param = blaming(span, () => storedParameter(field, resolved(value, connection), connection));
  if (connection.release.bindsStoredValues)
    return sql`${name} = ${withColumnType(field, parameter(param), connection)}`;
  const mayBeNone =
    param instanceof Placeholder && field.null && !(isField(param.type) && param.type !== field && !param.type.null);
  if (mayBeNone) {
    connection.assume(assuming("noNoneStored"));
  }
  return sql`${name} = ${param === null ? raw("NULL") : withColumnType(field, parameter(param), connection)}`;
}

/** Gives the number of rows that it changes. */
export function* sendUpdate({ query, changes, returning }: Update, connection: Connection): Steps<number> {
  if (changes.length === 0) return 0;
  const writer = writerFor(query, connection);
  // Django sends nothing if a new value is a condition that never holds, or a subquery without rows.
  const assignments = unlessEmpty(() => joined(changes.map((change) => assignment(change, writer))));
  const condition = assignments && whereClause(writer);
  if (!condition) return 0;
  const clause = returning && returningClause(query.model, returning.fields, connection);
  const body = sql`UPDATE ${quote(tableName(query.model, connection.vendor))} SET ${assignments}${condition}`;
  const written = joined([withClause(writer) ?? [], body, clause?.text ?? []].flat(), " ");
  const stores = changes.flatMap(({ field, value }) => (value instanceof Computed ? [] : { field, value }));
  const computes = changes.flatMap(({ value }) => (value instanceof Computed ? value.expression : []));
  const statement: Statement = {
    kind: "update",
    sql: written.text,
    params: written.params,
    written,
    query,
    stores,
    computes,
  };
  const outcome = yield { ...statement, ...(clause && { columns: clause.columns }) };
  if (returning) takeReturned(returning, outcome);
  return outcome.changed;
}
