import { value as valueNode } from "../../orm/expressions/build";
import type { Expr } from "../../orm/expressions/nodes";
import { JSON_TYPE } from "../../orm/schema/types";
import { asString, type Class, Dict, Instance, Unknown, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { expressionClass, withOutput } from "./base";
import { isExpression } from "./convert";
import { assign, expressionType, loweringOf, make, ownMethod, read } from "./objects";
import { paramOf, typedParamOf } from "./parameters";

export const valueClass = perProject((dj): Class =>
  expressionType(
    "expressions.Value",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [value, output] = call.bind("value", "output_field?");
        withOutput(assign(self, { value }), output, call);
      }),
    },
    (self) => valueNode(typedParamOf(dj, read(dj, self, "value"))),
  ),
);

/** Wraps what isn't an expression object in a `Value`. */
export function asValue(dj: Django, value: Value, span?: Span): Value {
  if (value instanceof Unknown && value.cls && loweringOf(value.cls)) throw new Undecidable(value.reason);
  return isExpression(value) ? value : make(valueClass(dj), { value }, span);
}

function lowerRaw(dj: Django, self: Instance): Expr {
  const [text, given] = [asString(read(dj, self, "sql")), read(dj, self, "params")];
  if (given instanceof Dict) throw new Undecidable("RawSQL with named parameters is not supported");
  return { kind: "raw", sql: text, params: dj.py.iterate(given).map((each) => paramOf(dj, each)) };
}

export const rawSqlClass = perProject((dj): Class =>
  expressionType(
    "expressions.RawSQL",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [sql, params, output] = call.bind("sql", "params", "output_field?");
        withOutput(assign(self, { sql, params }), output, call);
      }),
    },
    (self) => lowerRaw(dj, self),
  ),
);

export const starClass = perProject((dj): Class =>
  expressionType("expressions.Star", [expressionClass(dj)], {}, () => ({ kind: "star" })),
);

/** Python code is shown columns, but can't make them. */
export const columnClass = perProject((dj): Class =>
  expressionType("expressions.Col", [expressionClass(dj)], {
    __init__: ownMethod(() => {
      throw new Undecidable("making a Col by hand is not supported");
    }),
  }),
);

export const jsonNullClass = perProject((dj): Class =>
  expressionType(
    "expressions.JSONNull",
    [valueClass(dj)],
    { __init__: ownMethod((self) => void assign(self, { value: null })) },
    () => ({ kind: "value", value: null, output: JSON_TYPE }),
  ),
);
