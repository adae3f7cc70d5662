import { Raised } from "../../values/errors";
import { aliasOf } from "../query/aliases";
import { innerQuery, joined, marked, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";

/** The WITH clause of the writer's query, as django-cte writes it. */
export function withClause(writer: Writer): Sql | undefined {
  const { ctes, from } = writer.query;
  if (ctes.length === 0) return undefined;
  const definitions = ctes.map(({ name, materialized, query }) => {
    if (!query) throw new Raised("AttributeError", `The recursive query \`${name}\` is used before it is complete.`);
    const use = from.refs.find((ref) => aliasOf(ref, [writer.query]) === name);
    const body = writer.select(query, { keepsEmpty: use && from.outer.has(use), unnumberedParts: true });
    return sql`${writer.alias(name)} AS ${materialized ? "MATERIALIZED " : ""}(${innerQuery(body)})`;
  });
  return marked(sql`WITH RECURSIVE ${joined(definitions)}`, { kind: "clause", clause: "with" });
}
