import type { CustomSql } from "../../../orm/expressions/function";
import type { Expr } from "../../../orm/expressions/nodes";
import type { Sql } from "../../../orm/sql/fragment";
import type { Writer } from "../../../orm/sql/writer";
import { type Class, type Instance, optional, type Value } from "../../../python";
import { blaming, Undecidable } from "../../../values/errors";
import { connectionObject } from "../../connection";
import type { Django } from "../../context";
import { fromParam, toDatum } from "../../convert";
import { baseExpressionClass } from "../base";
import { lookupDefinition } from "../lookups/definitions";
import { transformDefinition } from "../lookups/registration";
import { copyOf, hasOwnMethod } from "../objects";
import { fromExpr } from "../show";
import { callSqlMethod } from "./compiler";
import { evaluate } from "./evaluation";

const origins = new WeakMap<CustomSql, Instance>();

/** The object that the project's code made, as it was when it entered the query. */
export const originOf = (custom: CustomSql): Instance | undefined => origins.get(custom);

const PATCHABLE = ["as_sql", "as_sqlite", "as_postgresql"];

/** The method that writes it on this database. Undefined where the built-in way holds. */
function ownSqlMethod(cls: Class, node: Expr, { connection: { vendor } }: Writer): string | undefined {
  const specific = `as_${vendor}`;
  if (hasOwnMethod(cls, specific)) return specific;
  if (!hasOwnMethod(cls, "as_sql")) return undefined;
  if (node.kind === "call" && node.definition.on?.[vendor]) {
    throw new Undecidable(`${cls.name} has its own \`as_sql\`, and Django's \`${specific}\` may or may not call it`);
  }
  return cls.ownerOf(specific) ? specific : "as_sql";
}

function writeOwn(dj: Django, cls: Class, node: Expr, writer: Writer): Sql | undefined {
  const name = ownSqlMethod(cls, node, writer);
  if (name === undefined) return undefined;
  return blaming(node.span, () =>
    evaluate(dj, writer.connection, () => callSqlMethod(dj, fromExpr(dj.py, node), name, writer)),
  );
}

/** How the compiler reaches the methods of the project's own class. Undefined for one of Django's. */
export function customSql(dj: Django, self: Instance): CustomSql | undefined {
  const { py } = dj;
  const { cls } = self;
  const isOwn = !cls.facts.isNative || PATCHABLE.some((name) => hasOwnMethod(cls, name));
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
