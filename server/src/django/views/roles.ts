import { assumed, BoundMethod, type Call, Instance, typeOf, type Value } from "../../python";
import { type Django, djangoOf } from "../context";
import { isManager } from "../models/managers";
import { isModelClass } from "../models/registry";
import { queriedModel } from "../query";
import { isTableExpression } from "../query/cte";

export type OrmRole = "model" | "instance" | "manager" | "queryset" | "table expression";

/** What a value is to the ORM, querysets aside. */
export function ormRole(dj: Django, value: Value): OrmRole | undefined {
  if (isModelClass(dj, value)) return "model";
  if (isModelClass(dj, typeOf(value))) return "instance";
  if (isTableExpression(value)) return "table expression";
  return value instanceof Instance && isManager(dj, value) ? "manager" : undefined;
}

const OPTIONAL_STEPS = /^(filter|exclude|order_by|select_related|prefetch_related|only|defer|distinct|annotate|alias)$/;

/** The queryset without a step that can't be told. Undefined for any other call. */
export function leftOutStep(callee: Value, { py, site }: Call, reason: string): Value | undefined {
  const isStep =
    callee instanceof BoundMethod && OPTIONAL_STEPS.test(site.name ?? "") && queriedModel(djangoOf(py), callee.self);
  if (!isStep) return undefined;
  py.assume(assumed("stepLeftOut", site.name ?? "", reason));
  return py.callMethod(callee.self, "all");
}
