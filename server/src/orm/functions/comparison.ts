import { Raised } from "../../values/errors";
import { call } from "../expressions/build";
import type { WriteCall } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { requireType, storageKindOf } from "../expressions/types";
import type { ByClass } from "../fields/by-class";
import { castType, columnType } from "../fields/column-type";
import type { FieldType } from "../schema/field";
import { listSql } from "../sql/calls";
import { joined, parameter, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { type Declaration, declare } from "./declaration";
import { whenEmpty } from "./empty";
import { argument, named, withArguments } from "./spelling";

/** SQLite has no temporal types to cast to, so the text is brought to their form instead. */
const SQLITE_FORMATS = new Map([
  ["datetime", "%Y-%m-%d %H:%M:%f"],
  ["time", "%H:%M:%f"],
]);

function castSql(node: Call, writer: Writer, template?: string): Sql {
  return writer.template(node, {
    template,
    extra: new Map([["db_type", castType(requireType(node), writer.connection)]]),
  });
}

/** A cast that takes one of these templates for a type that the database can't cast to. */
const castBy =
  (templates: ByClass<string>): WriteCall =>
  (node, writer) =>
    castSql(node, writer, templates[storageKindOf(node) ?? "Field"]);

const BY_ADDING = { FloatField: "(%(expressions)s + 0.0)" };

export const CAST: Declaration = {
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
    mysql: castBy(BY_ADDING),
    mariadb: castBy({ ...BY_ADDING, JSONField: "JSON_EXTRACT(%(expressions)s, '$')" }),
    oracle: castBy({ JSONField: "JSON_QUERY(%(expressions)s, '$')" }),
  },
};

export const COALESCE = declare("Coalesce", {
  takes: "twoOrMore",
  whenEmpty(node) {
    const results = node.args.map(whenEmpty).filter((result) => result !== null);
    return results.length > 0 ? results[0] : null;
  },
  on: {
    oracle(node, writer) {
      const isLarge = storageKindOf(node) === "TextField";
      return writer.template(isLarge ? withArguments(node, (each) => call(named("Func", "TO_NCLOB"), [each])) : node);
    },
  },
});

export const COLLATE: Declaration = {
  name: "Collate",
  write: (node, writer) => sql`${listSql(node.args, writer)} COLLATE ${writer.dialect.quote(node.word ?? "")}`,
};

function extreme(name: string, sqlName: string): Declaration {
  return declare(name, {
    takes: "twoOrMore",
    on: { sqlite: (node, writer) => writer.castDecimal(node, writer.template(node, { sqlName })) },
  });
}

const refusingNone: WriteCall = (node, writer) => {
  const first = argument(node);
  if (first.kind !== "value" || first.value !== null) return writer.template(node);
  throw new Raised("ValueError", "On Oracle the first argument of NullIf can't be None.", first.span);
};

export const COMPARISON_FUNCTIONS: readonly Declaration[] = [
  CAST,
  COALESCE,
  COLLATE,
  extreme("Greatest", "MAX"),
  extreme("Least", "MIN"),
  declare("NullIf", { takes: 2, on: { oracle: refusingNone } }),
];

export const cast = (subject: Expr, output: FieldType): Call => call(CAST, [subject], { output });

export const coalesce = (args: readonly Expr[], output?: FieldType): Call => call(COALESCE, args, { output });
