import { postgresLiteral } from "../../../orm/fields/postgres-literal";
import type { Session } from "./session";

const QUALIFIED_TABLE = /^CREATE TABLE "([^"]+)"\."([^"]+)"/;
const SEQUENCE_CALL = /\b(?:nextval|setval|currval)\s*\(\s*\(?'((?:[^'.]|'')+)'/gi;

const namePattern = (name: string): string => {
  const escaped = name.replaceAll(/[^\w]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `(?:"${escaped}"|\\b${escaped}\\b)`;
};

/** The temporary objects of one transaction that take the place of the user's own. */
export class StandIns {
  private readonly renamed = new Map<string, RegExp>();

  constructor(private readonly session: Session) {}

  /** Makes what a statement needs, and gives it with the names of the stand-ins. */
  async adapt(sql: string): Promise<string> {
    for (const [, name = ""] of sql.matchAll(SEQUENCE_CALL)) await this.copySequence(name.replaceAll("''", "'"));
    // A temporary table can't be in a schema of choice, so the schema becomes a part of its name.
    const [, schema, table] = QUALIFIED_TABLE.exec(sql) ?? [];
    if (schema !== undefined && table !== undefined)
      this.renamed.set(`"${schema}.${table}"`, new RegExp(`${namePattern(schema)}\\.${namePattern(table)}`, "g"));
    return [...this.renamed].reduce((text, [name, pattern]) => text.replace(pattern, () => name), sql);
  }

  /** The copy comes first on the search path, and goes on from where the user's sequence stands. */
  private async copySequence(name: string): Promise<void> {
    const { rows } = await this.session.attempt(`
      SELECT format('CREATE TEMPORARY SEQUENCE %I AS %s INCREMENT %s MINVALUE %s MAXVALUE %s START %s %s',
          sequencename, data_type, increment_by, min_value, max_value, start_value, CASE WHEN cycle THEN 'CYCLE' END),
        CASE WHEN last_value IS NOT NULL THEN format('SELECT setval(%L, %s)', format('pg_temp.%I', sequencename), last_value) END
      FROM pg_catalog.pg_sequences JOIN pg_catalog.pg_namespace space ON nspname = schemaname
      JOIN pg_catalog.pg_class class ON relnamespace = space.oid AND relname = sequencename
      WHERE class.oid = to_regclass(${postgresLiteral(name)}) AND relpersistence <> 't'`);
    for (const sql of rows.flat()) if (sql !== null) await this.session.attempt(String(sql));
  }
}
