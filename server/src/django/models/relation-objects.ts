import type { Field } from "../../orm/schema/field";
import { reverseRelationOf } from "../../orm/schema/relations";
import { fn, Instance } from "../../python";
import { perProject, type Django } from "../context";
import { option } from "../fields/attributes";
import { relationClassOf } from "../fields/relation-classes";
import { fieldObject } from "../fields/types";
import { classOf, throughClassOf } from "./registry";

const made = perProject(() => new WeakMap<Field, Instance>());

/** A relation from the side of the model that it points at, as `_meta.related_objects` lists it. */
export function relationObject(dj: Django, field: Field): Instance {
  const known = made(dj).get(field);
  if (known) return known;
  return dj.py.isolated(() => {
    const { name, accessor, model } = reverseRelationOf(field);
    const forward = fieldObject(dj, field);
    const [isOneToOne, isManyToMany] = [field.kind === "OneToOneField", field.kind === "ManyToManyField"];
    const isGeneric = field.kind === "GenericRelation";
    const stated = option(forward, "remote_field");
    const attributes = {
      ...Object.fromEntries(stated instanceof Instance ? stated.attributes.entries() : []),
      name,
      field: forward,
      remote_field: forward,
      model: classOf(dj, model),
      related_model: classOf(dj, field.model),
      through: isManyToMany ? throughClassOf(dj, field) : null,
      get_accessor_name: fn(() => accessor ?? null),
      accessor_name: accessor ?? null,
      hidden: accessor === undefined,
      auto_created: true,
      concrete: false,
      editable: false,
      is_relation: true,
      null: true,
      multiple: !isOneToOne,
      one_to_one: isOneToOne,
      one_to_many: !isOneToOne && !isManyToMany && !isGeneric,
      many_to_one: isGeneric,
      many_to_many: isManyToMany,
    };
    const object = new Instance(relationClassOf(dj, field.kind));
    for (const entry of Object.entries(attributes)) object.attributes.set(...entry);
    made(dj).set(field, object);
    return object;
  });
}
