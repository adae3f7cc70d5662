import type { Connection } from "../connection";
import { keyword } from "../expressions/build";
import { matching } from "../fetch/conditions";
import type { Statement, Steps } from "../operation";
import { withRoot, writtenJoins } from "../query/from";
import { selectOnly } from "../query/projection";
import { edit, newQuery, type Query } from "../query/query";
import { tableName } from "../schema/table-name";
import { joined, quote, sql } from "../sql/fragment";
import { withClause } from "../statements/ctes";
import { writerFor } from "../statements/select-sql";
import { whereClause } from "./stored";

/** A DELETE has no joins, so a query that needs any picks its keys in a subquery. */
function withoutJoins(query: Query): Query {
  const rooted = { ...query, from: withRoot(query.from) };
  if (writtenJoins(rooted.from).length === 0) return rooted;
  const keys = edit(rooted, (draft) => selectOnly(draft, ["pk"]));
  return matching(newQuery(query.model), keyword("pk__in", { kind: "subquery", form: "queryset", query: keys }));
}

/** One DELETE, with no regard to what points at the rows. Gives their number. */
export function* deleteMatching(rows: Query, connection: Connection): Steps<number> {
  const query = withoutJoins(rows);
  const writer = writerFor(query, connection);
  const condition = whereClause(writer);
  if (!condition) return 0;
  const body = sql`DELETE FROM ${quote(tableName(query.model, connection.vendor))}${condition}`;
  const written = joined([withClause(writer) ?? [], body].flat(), " ");
  const statement: Statement = { kind: "delete", sql: written.text, params: written.params, written, query };
  return (yield statement).changed;
}
