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
import { asString, Dict, Property, Tuple } from "../../python";
import type { Field } from "../../orm/schema/field";
import { reverseRelationOf, targetField } from "../../orm/schema/relations";
import { Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { appsOf } from "../project/apps";
import { stateOf, throughClassOf } from "../models/registry";
import { orDoubt } from "../models/unread";
import { completed } from "./completed";
import { option } from "./construct";
import { RELATION_OPTIONS } from "./options";
import { targetKey } from "./targets";
import { modelFieldOf, textOption } from "./types";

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

/** Fills in what a relation leaves open until it is on a model: the `%(class)s` in its names, and models named by text. */
export function attachRelation(dj: Django, owner: Class, field: Instance): void {
  const [remote, state] = [option(field, "remote_field"), stateOf(dj, owner)];
  if (!(remote instanceof Instance) || !state?.isRegistered) return;
  for (const key of ["related_name", "related_query_name"]) {
    const name = option(remote, key);
    if (typeof name !== "string") continue;
    const expanded = name
      .replace(/%\((class|model_name)\)s/g, owner.name.toLowerCase())
      .replaceAll("%(app_label)s", state.appLabel.toLowerCase());
    remote.attributes.set(key, expanded);
  }
  for (const key of ["model", "through"]) {
    const target = option(remote, key);
    if (typeof target !== "string") continue;
    appsOf(dj).whenLoaded([targetKey(dj, target, owner)], ([cls = null]) => remote.attributes.setCertain(key, cls));
  }
  if (!field.cls.overrides("contribute_to_related_class")) return;
  const keys = [state.key, targetKey(dj, option(remote, "model"), owner)];
  appsOf(dj).whenLoaded(keys, ([, target]) =>
    orDoubt(dj, stateOf(dj, target), `\`${field.cls.name}\``, () =>
      dj.py.callMethod(field, "contribute_to_related_class", [target ?? null, remote]),
    ),
  );
}

/** What libraries use to make relations of their own. */
export function relationTools(dj: Django): Members {
  return {
    RECURSIVE_RELATIONSHIP_CONSTANT: "self",
    resolve_relation: fn((call) => {
      const [owner, target] = call.bind("scope_model", "relation");
      if (target === "self") return owner;
      return typeof target === "string" && !target.includes(".")
        ? `${stateOf(dj, owner)?.appLabel ?? ""}.${target}`
        : target;
    }),
    make_model_tuple: fn(({ args: [model] }) => {
      const [label = "", name = ""] = (stateOf(dj, model)?.key ?? asString(model)).split(".");
      return new Tuple([label, name.toLowerCase()]);
    }),
    lazy_related_operation: fn((call) => {
      const [job, owner, others, keywords] = call.bind("function", "model", "*", "**");
      const keys = [owner, ...others].map((each) => targetKey(dj, each, asClass(owner)));
      appsOf(dj).whenLoaded(keys, (classes: readonly Value[]) => dj.py.call(job, classes, keywords));
      return null;
    }),
  };
}
