import type { CustomSql } from "../../../orm/expressions/function";
import type { Expr } from "../../../orm/expressions/nodes";
import { spellingOn } from "../../../orm/functions/spelling";
import type { Sql } from "../../../orm/sql/fragment";
import type { TemplateChoices, Writer } from "../../../orm/sql/writer";
import { type Class, type Instance, optional, type Value } from "../../../python";
import { connectionObject } from "../../connection";
import type { Django } from "../../context";
import { fromParam, toDatum } from "../../convert";
import { baseExpressionClass } from "../base";
import { fromExpr } from "../convert";
import { lookupDefinition } from "../lookups/definitions";
import { transformDefinition } from "../lookups/registration";
import { copyOf, hasOwnMethod } from "../objects";
import { callSqlMethod, hasOwnSql } from "./compiler";
import { evaluate } from "./evaluation";

const origins = new WeakMap<CustomSql, Instance>();

/** The object that the project's code made, as it was when it entered the query. */
export const originOf = (custom: CustomSql): Instance | undefined => origins.get(custom);

/** The functions whose spelling for one database is handed to a subclass's `as_sql`. That of the others passes it by. */
const SPELLED_THROUGH_AS_SQL = new Set([
  "ATan2",
  "Cast",
  "Greatest",
  "JSONArray",
  "Least",
  "Log",
  "Mod",
  "Now",
  "Round",
]);

function callOwn(dj: Django, node: Expr, name: string, writer: Writer, choices: TemplateChoices = {}): Sql {
  const stated = Object.entries({ function: choices.sqlName, template: choices.template, arg_joiner: choices.joiner });
  const context = new Map(stated.flatMap(([key, text]) => (text === undefined ? [] : [[key, text] as const])));
  return evaluate(dj, writer.connection, () => callSqlMethod(dj, fromExpr(dj.py, node), name, writer, context));
}

/** Undefined where the built-in way holds on this database. */
function writeOwn(dj: Django, cls: Class, node: Expr, writer: Writer): Sql | undefined {
  const specific = `as_${writer.dialect.backend}`;
  if (hasOwnMethod(cls, specific)) return callOwn(dj, node, specific, writer);
  if (!hasOwnMethod(cls, "as_sql")) return undefined;
  const spelling = node.kind === "call" && spellingOn(node.definition, writer.connection.vendor);
  if (!spelling) return callOwn(dj, node, cls.ownerOf(specific) ? specific : "as_sql", writer);
  if (!SPELLED_THROUGH_AS_SQL.has(node.definition.name)) return undefined;
  const template: Writer["template"] = (call, choices) => callOwn(dj, call, "as_sql", writer, choices);
  return spelling(node, Object.assign(Object.create(writer) as Writer, { template }));
}

/** How the compiler reaches the methods of the project's own class. Undefined for one of Django's. */
export function customSql(dj: Django, self: Instance): CustomSql | undefined {
  const { py } = dj;
  const { cls } = self;
  const isOwn = !cls.facts.isNative || hasOwnSql(cls);
  if (!isOwn || !cls.extends(baseExpressionClass(dj))) return undefined;
  const origin = copyOf(self);
  const ask = <T>(
    method: string,
    name: string,
    subject: Expr,
    convert: (dj: Django, found: Value) => T,
  ): T | undefined =>
    evaluate(dj, undefined, () =>
      optional(py.callMethod(fromExpr(py, subject), method, [name]), (found) => convert(dj, found)),
    );

  const custom: CustomSql = { className: cls.dottedName, write: (node, writer) => writeOwn(dj, cls, node, writer) };
  if (hasOwnMethod(cls, "convert_value")) {
    custom.read = (cell, connection) =>
      evaluate(dj, connection, () => {
        const args = [fromParam(dj, cell), origin, connectionObject(dj, connection)];
        return toDatum(dj, py.callMethod(origin, "convert_value", args));
      });
  }
  if (hasOwnMethod(cls, "get_lookup"))
    custom.lookup = (name, subject) => ask("get_lookup", name, subject, lookupDefinition);
  if (hasOwnMethod(cls, "get_transform")) {
    custom.transform = (name, subject) => ask("get_transform", name, subject, transformDefinition);
  }
  origins.set(custom, origin);
  return custom;
}
