import type { FieldDeclaration } from "../../orm/schema/field";
import type { Class, Instance } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { option, ORIGIN } from "../fields/construct";
import { targetKey } from "../fields/targets";
import { textOption } from "../fields/types";
import { stateOf } from "../models/registry";

/** The GenericRelation that taggit adds beside its field. */
const ITEMS = "tagged_items";

export function isTaggableManager(field: Instance): boolean {
  return field.cls.mro.some(({ dottedName }) => dottedName === "taggit.managers.TaggableManager");
}

/** Taggit's own code sets the field up and manages its rows, but it joins through Django's internals, which we lack. */
export function declareTags(dj: Django, owner: Class, name: string, field: Instance): FieldDeclaration {
  const remote = option(field, "remote_field");
  const through = targetKey(dj, option(remote, "through"), owner);
  const isGeneric = dj.py.isTrue(option(field, "use_gfk"));
  const items = option(option(stateOf(dj, owner)?.fields.get(ITEMS), "remote_field"), "model");
  if (isGeneric && targetKey(dj, items, owner) !== through) {
    throw new Undecidable("the model has more than one generic TaggableManager");
  }
  return {
    name,
    kind: "ManyToManyField",
    span: ORIGIN.get(field)?.span,
    blank: true,
    relation: {
      kind: "manyToMany",
      to: targetKey(dj, option(remote, "model"), owner),
      relatedName: textOption(remote, "related_name"),
      through,
      throughFields: isGeneric ? undefined : ["content_object", "tag"],
      tagging: { generic: isGeneric ? ITEMS : undefined },
    },
  };
}
