import { column } from "../expressions/build";
import { columnType } from "../fields/column-type";
import { cast } from "../functions/comparison";
import { contentTypeTest } from "../query/content-type";
import type { Join, Source } from "../query/query";
import { type Hop, joinedPairs } from "../schema/relations";
import { joined, marked, raw, type Sql, sql } from "../sql/fragment";
import { attempt, Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";

function onClause(alias: string, { parent, condition }: Join, hop: Hop, writer: Writer): Sql {
  const { connection, dialect } = writer;
  const tests = joinedPairs(hop).map(([near, far]) => {
    const needsCast = dialect.castsJoins && columnType(near, connection) !== columnType(far, connection);
    const other = column(alias, far);
    return sql`${writer.write(column(parent, near))} = ${writer.write(needsCast ? cast(other, near) : other)}`;
  });
  for (const extra of [contentTypeTest(hop, parent, alias), condition]) {
    const written = extra ? attempt(() => writer.write(extra)) : true;
    if (written === false) throw Verdict.never;
    if (written !== true) tests.push(sql`(${written})`);
  }
  return sql`(${joined(tests, " AND ")})`;
}

function sourceSql(alias: string, { table, join }: Source, writer: Writer): Sql {
  const name =
    writer.alias(table) +
    (alias === table ? "" : ` ${writer.connection.release.quotesAliases ? writer.alias(alias) : alias}`);
  if (!join) return raw(name);
  const on = join.hop ? onClause(alias, join, join.hop, writer) : join.condition && writer.write(join.condition);
  const written = sql`${join.outer ? "LEFT OUTER" : "INNER"} JOIN ${name} ON ${on ?? ""}`;
  return marked(written, { kind: "join", query: writer.query, alias });
}

/** The tables after FROM. */
export function fromSql(writer: Writer): Sql[] {
  const { sources, extraTables } = writer.query;
  const used = [...sources].filter(([, { uses }]) => uses > 0);
  const tables = used.map(([alias, source]) => sourceSql(alias, source, writer));
  const missing = extraTables.flatMap((table) => {
    const [alias, known] = [...sources].find(([, source]) => source.table === table) ?? [table];
    return known?.uses ? [] : [raw(`, ${writer.alias(alias)}`)];
  });
  return [...tables, ...missing];
}
