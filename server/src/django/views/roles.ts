import { Instance, typeOf, type Value } from "../../python";
import type { Django } from "../context";
import { isManager } from "../models/managers";
import { isModelClass } from "../models/registry";

export type OrmRole = "model" | "instance" | "manager" | "queryset";

/** What a value is to the ORM, querysets aside. */
export function ormRole(dj: Django, value: Value): OrmRole | undefined {
  if (isModelClass(dj, value)) return "model";
  if (isModelClass(dj, typeOf(value))) return "instance";
  return value instanceof Instance && isManager(dj, value) ? "manager" : undefined;
}
