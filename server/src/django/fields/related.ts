import {
  asClass,
  fn,
  Instance,
  method,
  nativeClass,
  property,
  type Class,
  type Members,
  type Value,
} from "../../python";
import { perProject, type Django } from "../context";
import { appsOf } from "../project/apps";
import { RELATION_OPTIONS } from "./options";
import { targetKey } from "./targets";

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
export const relationClasses = perProject(({ py }) => {
  const ForeignObjectRel = relationClass("ForeignObjectRel", undefined, ["field", "to", ...NAMED]).define({
    target_field: property((self) => py.getAttribute(py.getAttribute(self, "field"), "target_field")),
  });
  const keyed = ["field", "to", "field_name", ...NAMED];
  const ManyToOneRel = relationClass("ManyToOneRel", ForeignObjectRel, keyed);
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
    ]),
    GenericRel: relationClass("GenericRel", ForeignObjectRel, ["field", "to", ...NAMED]),
  };
});

export function relationClassOf(dj: Django, kind: string): Class {
  const { ManyToOneRel, OneToOneRel, ManyToManyRel, GenericRel } = relationClasses(dj);
  if (kind === "OneToOneField") return OneToOneRel;
  if (kind === "ManyToManyField") return ManyToManyRel;
  return kind === "GenericRelation" ? GenericRel : ManyToOneRel;
}

/** What libraries use to make relations of their own. */
export function relationTools(dj: Django): Members {
  return {
    RECURSIVE_RELATIONSHIP_CONSTANT: "self",
    lazy_related_operation: fn((call) => {
      const [job, owner, others, keywords] = call.bind("function", "model", "*", "**");
      const keys = [owner, ...others].map((each) => targetKey(dj, each, asClass(owner)));
      appsOf(dj).whenLoaded(keys, (classes: readonly Value[]) => dj.py.call(job, classes, keywords));
      return null;
    }),
  };
}
