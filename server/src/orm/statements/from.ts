import { column } from "../expressions/build";
import { columnType } from "../fields/column-type";
import { cast } from "../functions/comparison";
import { contentTypeTest } from "../query/content-type";
import { writtenRefs } from "../query/from";
import type { TableRef } from "../query/table-ref";
import { type Hop, joinedPairs } from "../schema/relations";
import { joined, marked, raw, type Sql, sql } from "../sql/fragment";
import { attempt, Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";

function onClause(parent: TableRef, ref: TableRef, hop: Hop, writer: Writer): Sql {
  const { connection, dialect } = writer;
  const tests = joinedPairs(hop).map(([near, far]) => {
    const needsCast = dialect.castsJoins && columnType(near, connection) !== columnType(far, connection);
    const other = column(ref, far);
    return sql`${writer.write(column(parent, near))} = ${writer.write(needsCast ? cast(other, near) : other)}`;
  });
  for (const extra of [contentTypeTest(hop, parent, ref), writer.query.from.conditions.get(ref)]) {
    const written = extra ? attempt(() => writer.write(extra)) : true;
    if (written === false) throw Verdict.never;
    if (written !== true) tests.push(sql`(${written})`);
  }
  return sql`(${joined(tests, " AND ")})`;
}

function tableSql(ref: TableRef, writer: Writer): Sql {
  const { table, join } = ref;
  const { conditions, outer } = writer.query.from;
  const alias = writer.nameOf(ref);
  const name =
    writer.alias(table) +
    (alias === table ? "" : ` ${writer.connection.release.quotesAliases ? writer.alias(alias) : alias}`);
  if (!join) return raw(name);
  const condition = conditions.get(ref);
  const on = join.hop ? onClause(join.parent, ref, join.hop, writer) : condition && writer.write(condition);
  const written = sql`${outer.has(ref) ? "LEFT OUTER" : "INNER"} JOIN ${name} ON ${on ?? ""}`;
  return marked(written, { kind: "join", query: writer.query, ref });
}

/** The tables after FROM. */
export function fromSql(writer: Writer): Sql[] {
  const { from, extraTables } = writer.query;
  const tables = writtenRefs(from).map((ref) => tableSql(ref, writer));
  const missing = extraTables.flatMap((table) => {
    const known = from.refs.find((ref) => ref.table === table);
    return known && from.reached.has(known) ? [] : [raw(`, ${writer.alias(known ? writer.nameOf(known) : table)}`)];
  });
  return [...tables, ...missing];
}
