import type { Accessor } from "../../orm/prefetch/accessors";
import { contentTypeId } from "../../orm/query/content-type";
import type { Model } from "../../orm/schema/model";
import { genericColumns, targetField } from "../../orm/schema/relations";
import { type Call, Slot, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { fromParam } from "../convert";

export type ManyAccessor = Accessor & { readonly kind: "reverseMany" | "manyToMany" | "genericMany" };

/** What a related manager is about. */
export interface Relation {
  readonly instance: Value;
  /** The instance's model. */
  readonly owner: Model;
  readonly accessor: ManyAccessor;
  readonly attribute: string;
  /** Calls a method of the manager class that the related manager extends. */
  readonly inherited: (manager: Value, name: string, call: Call) => Value;
}

export const RELATION = new Slot<Relation>("a related manager");

/** The lookups that pick the instance's objects. */
export function ownerLookups(dj: Django, { instance, owner, accessor }: Relation): Map<string, Value> {
  const { field } = accessor;
  if (accessor.kind === "manyToMany") {
    const target = targetField(accessor.through.source);
    return new Map([[`${accessor.backName}__${target.name}`, dj.py.getAttribute(instance, target.attname)]]);
  }
  if (accessor.kind === "reverseMany") return new Map([[field.name, instance]]);
  const { contentType, objectId } = genericColumns(field);
  const isConcrete = field.relation?.kind === "genericRelation" && field.relation.forConcreteModel;
  return new Map([
    [contentType.attname, fromParam(dj, contentTypeId(isConcrete ? owner.concrete : owner))],
    [objectId.attname, dj.py.getAttribute(instance, "pk")],
  ]);
}

export function requireKey(
  dj: Django,
  { instance, owner, attribute }: Pick<Relation, "instance" | "owner" | "attribute">,
): void {
  if (dj.py.getAttribute(instance, "pk") !== null) return;
  throw new Raised("ValueError", `This ${owner.name} has to be saved before its \`${attribute}\` can be used.`);
}
