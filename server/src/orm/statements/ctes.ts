import { Raised } from "../../values/errors";
import { innerQuery, joined, marked, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { writeSelect } from "./select-sql";

/** The WITH clause of the writer's query, as django-cte writes it. */
export function withClause(writer: Writer): Sql | undefined {
  const { ctes, sources } = writer.query;
  if (ctes.length === 0) return undefined;
  const definitions = ctes.map(({ name, materialized, query }) => {
    if (!query) throw new Raised("AttributeError", `The recursive query \`${name}\` is used before it is complete.`);
    const options = { keepsEmpty: sources.get(name)?.join?.outer, unnumberedParts: true };
    return sql`${writer.alias(name)} AS ${materialized ? "MATERIALIZED " : ""}(${innerQuery(writeSelect(query, writer.connection, options).sql)})`;
  });
  return marked(sql`WITH RECURSIVE ${joined(definitions)}`, { kind: "clause", clause: "with" });
}
