import type { Expr } from "../../orm/expressions/nodes";
import { BOOLEAN } from "../../orm/schema/types";
import { holds } from "../../orm/validation/conditions";
import { asString, BOOL, type Call, mappingOf, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import { djangoOf } from "../context";
import { aliasOf, resultValue, send } from "../query/operations";
import { toExpr } from "./convert";

/** `Q.check()`. */
export function checkCondition(call: Call, condition: Expr): Value {
  const { py } = call;
  const dj = djangoOf(py);
  const [given, using] = call.bind("against", "using?");
  const values = mappingOf(py, given);
  const against = new Map(py.iterate(values).map((name) => [asString(name), toExpr(py, values.get(name) ?? null)]));
  const [model] = dj.schema.models;
  if (!model) throw new Undecidable("the project has no models");
  const target = { database: aliasOf(dj, using) ?? "default", span: call.span };
  const operation = send(dj, target, (connection) => holds(model, condition, against, connection));
  return resultValue(call, operation, (isMet) => isMet, BOOL, BOOLEAN);
}
