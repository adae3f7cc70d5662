import type { Field } from "../../orm/schema/field";
import { reverseRelationOf, targetField } from "../../orm/schema/relations";
import { type Class, Dict, Instance, method, nativeClass, Property, property, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { throughClassOf } from "../models/registry";
import { modelFieldOf, option, textOption } from "./attributes";
import { completed } from "./completed";
import { RELATION_OPTIONS } from "./options";

const NAMED = ["related_name", "related_query_name", "limit_choices_to"];

function relationClass(name: string, base: Class | undefined, positional: readonly string[]): Class {
  const __init__ = method((self, { args, keywords }) => {
    if (!(self instanceof Instance)) return null;
    const given = new Map([...args.map((value, index) => [positional[index] ?? "", value] as const), ...keywords]);
    for (const entry of [...Object.entries(RELATION_OPTIONS), ...given]) self.attributes.set(...entry);
    self.attributes.set("model", given.get("to") ?? null);
    return null;
  });
  return nativeClass(`django.db.models.${name}`, base ? [base] : [], { __init__ }, { isPartial: true });
}

/** The classes of `field.remote_field`, which are also those of the reverse relations in `_meta`. */
export const relationClasses = perProject((dj) => {
  const { py } = dj;
  const fieldOf = (self: Value): Field | undefined => modelFieldOf(dj, option(self, "field") ?? null);
  const statedOr = (name: string, implied: (field: Field) => Value): Property =>
    completed(name, (given, self) => {
      const field = given === null ? fieldOf(self) : undefined;
      return (field && py.attempt(() => implied(field))) ?? given;
    });
  const ForeignObjectRel = relationClass("ForeignObjectRel", undefined, ["field", "to", ...NAMED]).define({
    get_accessor_name: method((self) => {
      const field = fieldOf(self);
      if (!field) throw new Undecidable("the relation is on no model");
      return reverseRelationOf(field).accessor ?? "+";
    }),
    hidden: new Property(
      method((self) => textOption(self, "related_name")?.endsWith("+") ?? false),
      null,
      "cached",
    ),
    related_model: new Property(
      method((self) => py.getAttribute(py.getAttribute(self, "field"), "model")),
      null,
      "cached",
    ),
    target_field: property((self) =>
      py.getAttribute(py.getAttribute(py.getAttribute(self, "related_model"), "_meta"), "pk"),
    ),
    limit_choices_to: completed("limit_choices_to", (given) => given ?? new Dict()),
  });
  const keyed = ["field", "to", "field_name", ...NAMED];
  const ManyToOneRel = relationClass("ManyToOneRel", ForeignObjectRel, keyed).define({
    field_name: statedOr("field_name", (field) => targetField(field).name),
  });
  return {
    ForeignObjectRel,
    ManyToOneRel,
    OneToOneRel: relationClass("OneToOneRel", ManyToOneRel, keyed),
    ManyToManyRel: relationClass("ManyToManyRel", ForeignObjectRel, [
      "field",
      "to",
      ...NAMED,
      "symmetrical",
      "through",
    ]).define({
      through: statedOr("through", (field) => throughClassOf(dj, field)),
    }),
    GenericRel: relationClass("GenericRel", ForeignObjectRel, ["field", "to", ...NAMED]),
  };
});

export function relationClassOf(dj: Django, kind: string): Class {
  const { ManyToOneRel, OneToOneRel, ManyToManyRel, GenericRel } = relationClasses(dj);
  if (kind === "OneToOneField") return OneToOneRel;
  if (kind === "ManyToManyField") return ManyToManyRel;
  return kind === "GenericRelation" ? GenericRel : ManyToOneRel;
}
