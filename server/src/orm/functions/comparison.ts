import { call } from "../expressions/build";
import type { FunctionDefinition } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { castType, columnType } from "../fields/column-type";
import type { FieldType } from "../schema/field";
import { listSql } from "../sql/calls";
import { joined, parameter, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { whenEmpty } from "./empty";
import { named } from "./spelling";

/** SQLite has no temporal types to cast to, so the text is brought to their form instead. */
const SQLITE_FORMATS = new Map([
  ["datetime", "%Y-%m-%d %H:%M:%f"],
  ["time", "%H:%M:%f"],
]);

export function castSql(node: Call, writer: Writer, template?: string): Sql {
  return writer.template(node, {
    template,
    extra: new Map([["db_type", castType(requireType(node), writer.connection)]]),
  });
}

export const CAST: FunctionDefinition = {
  name: "Cast",
  sqlName: "CAST",
  write: castSql,
  template: "%(function)s(%(expressions)s AS %(db_type)s)",
  on: {
    sqlite(node, writer) {
      const stored = columnType(requireType(node), writer.connection) ?? "";
      const format = SQLITE_FORMATS.get(stored);
      if (format) return sql`strftime(${joined([parameter(format), listSql(node.args, writer)])})`;
      return stored === "date" ? sql`date(${listSql(node.args, writer)})` : castSql(node, writer);
    },
    postgresql: (node, writer) => castSql(node, writer, "(%(expressions)s)::%(db_type)s"),
  },
};

export const COALESCE: FunctionDefinition = {
  name: "Coalesce",
  sqlName: "COALESCE",
  whenEmpty(node) {
    const results = node.args.map(whenEmpty).filter((result) => result !== null);
    return results.length > 0 ? results[0] : null;
  },
};

export const COLLATE: FunctionDefinition = {
  name: "Collate",
  write: (node, writer) => sql`${listSql(node.args, writer)} COLLATE ${writer.dialect.quote(node.word ?? "")}`,
};

function extreme(name: string, onSqlite: string): FunctionDefinition {
  return {
    ...named(name, name.toUpperCase()),
    on: { sqlite: (node, writer) => writer.castDecimal(node, writer.template(node, { sqlName: onSqlite })) },
  };
}

export const GREATEST = extreme("Greatest", "MAX");
export const LEAST = extreme("Least", "MIN");
export const NULL_IF = named("NullIf", "NULLIF");

export const cast = (subject: Expr, output: FieldType): Call => call(CAST, [subject], { output });

export const coalesce = (args: readonly Expr[], output?: FieldType): Call => call(COALESCE, args, { output });
