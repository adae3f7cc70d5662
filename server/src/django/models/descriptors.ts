import type { Field } from "../../orm/schema/field";
import { isReverse, type Member, type Model } from "../../orm/schema/model";
import {
  Class,
  Instance,
  keyOf,
  method,
  nativeClass,
  NO_OP,
  property,
  Slot,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { flatChoices } from "../fields/choices";
import { kindOf } from "../fields/classes";
import { option } from "../fields/construct";
import { fieldObject } from "../fields/types";
import { relationObject } from "./relation-objects";
import { classOf, modelOf, registryOf, throughClassOf } from "./registry";

/** Names, not members: a model is declared anew when code adds a field to it. */
interface Attribute {
  readonly owner: Class;
  readonly name: string;
  readonly field?: Instance;
}

const ATTRIBUTE = new Slot<Attribute>("a model's attribute");

function memberOf(dj: Django, { owner, name }: Attribute, cls = owner): Member {
  const model = modelOf(dj, cls) ?? modelOf(dj, owner);
  const member = model?.field(name) ?? model?.reverseRelations.findLast(({ accessor }) => accessor === name);
  if (member) return member;
  throw new Undecidable(
    model ? `\`${owner.name}.${name}\` could not be read` : `\`${owner.name}\` is an abstract model`,
  );
}

function fieldOf(dj: Django, descriptor: Value): Field {
  const member = memberOf(dj, ATTRIBUTE.of(descriptor));
  return isReverse(member) ? member.field : member;
}

const descriptorClasses = perProject((dj) => {
  const shared = {
    __get__: method((self, { args: [instance = null] }) => {
      if (instance === null) return self;
      const attribute = ATTRIBUTE.of(self);
      const cls = typeOf(instance);
      if (instance instanceof Unknown && !modelOf(dj, cls)) return ofAbstract(dj, instance, attribute);
      return dj.hooks.readMember(instance, memberOf(dj, attribute, cls), attribute.name);
    }),
    field: property((self) => ATTRIBUTE.of(self).field ?? fieldObject(dj, fieldOf(dj, self))),
  };
  const rel = property((self) => relationObject(dj, fieldOf(dj, self)));
  const ofRelations = {
    __set__: method((self, { args: [instance = null, value = null] }) => {
      const attribute = ATTRIBUTE.of(self);
      dj.hooks.writeMember(instance, memberOf(dj, attribute, typeOf(instance)), attribute.name, value);
      return null;
    }),
    rel,
    related: rel,
    through: property((self) => throughClassOf(dj, fieldOf(dj, self))),
    RelatedObjectDoesNotExist: dj.py.exceptionClass("RelatedObjectDoesNotExist"),
  };
  return {
    column: nativeClass("django.db.models.query_utils.DeferredAttribute", [], shared, { isPartial: true }),
    relation: nativeClass(
      "django.db.models.RelationDescriptor",
      [],
      { ...shared, ...ofRelations },
      { isPartial: true },
    ),
  };
});

/** `self.owner` in a method of an abstract model: there is no table, but the related model may be known. */
function ofAbstract({ py }: Django, instance: Unknown, { name, field }: Attribute): Value {
  const unknown = instance.derive(`${instance.text}.${name}`, { from: { owner: instance, attribute: name } });
  const isKey = field && option(field, "name") === name && option(field, "attname") !== name;
  const related = isKey ? py.attempt(() => py.getAttribute(field, "related_model")) : undefined;
  return related instanceof Class ? py.unknownOf(related, unknown) : unknown;
}

const EXTENDED_DESCRIPTORS = [
  "ForeignKeyDeferredAttribute",
  "ForwardManyToOneDescriptor",
  "ForwardOneToOneDescriptor",
  "ManyToManyDescriptor",
  "ReverseManyToOneDescriptor",
  "ReverseOneToOneDescriptor",
];

/** Field classes extend these to keep values in instances. Their subclasses are made, but ours do the work. */
export function installDescriptors(dj: Django): void {
  const stub = (name: string): readonly [string, Class] => [
    name,
    nativeClass(`django.db.models.${name}`, [], { __init__: NO_OP }, { isPartial: true }),
  ];
  dj.define(["django.db.models.fields.related", "django.db.models.fields.related_descriptors"], () =>
    Object.fromEntries(EXTENDED_DESCRIPTORS.map(stub)),
  );
  dj.define("django.db.models.query_utils", () => Object.fromEntries([stub("DeferredAttribute")]));
}

function addDescriptor(dj: Django, attribute: Attribute, isRelation: boolean): void {
  const { column, relation } = descriptorClasses(dj);
  attribute.owner.attributes.setCertain(attribute.name, ATTRIBUTE.create(isRelation ? relation : column, attribute));
}

export function addFieldDescriptors(dj: Django, owner: Class, field: Instance): void {
  const [name, attname] = [option(field, "name"), option(field, "attname")];
  if (typeof name !== "string" || typeof attname !== "string") return;
  const kind = kindOf(dj, field.cls);
  const isRelation = option(field, "remote_field") !== undefined || kind === "GenericForeignKey";
  // A composite key is read and assigned through `Model.pk`.
  if (attname !== "pk") addDescriptor(dj, { owner, name: attname, field }, false);
  if (isRelation) addDescriptor(dj, { owner, name, field }, true);
  const [choices, display] = [option(field, "choices"), `get_${name}_display`];
  if (choices === undefined || owner.attributes.has(display)) return;
  const label = method((self) => {
    const value = dj.py.getAttribute(self, attname);
    if (value instanceof Unknown) return value.derive(`${display}()`);
    return flatChoices(dj, choices).find(([stored]) => keyOf(stored) === keyOf(value))?.[1] ?? value;
  });
  owner.attributes.setCertain(display, label);
}

/** For the fields that Django adds, which no class body states. */
export function addDescriptors(dj: Django, model: Model): void {
  const owner = classOf(dj, model);
  for (const { name, attname, relation } of model.ownFields) {
    // What a field's options assumed, such as its default, is no concern of code that only names it.
    const present = owner.attributes.peek(name);
    if (present instanceof Instance && ATTRIBUTE.get(present)) owner.attributes.setCertain(name, present);
    if (relation && !owner.attributes.has(name)) addDescriptor(dj, { owner, name }, true);
    if (attname !== "pk" && !owner.attributes.has(attname)) addDescriptor(dj, { owner, name: attname }, false);
  }
}

export function addReverseDescriptors(dj: Django): void {
  for (const { cls: owner, model } of registryOf(dj).byKey.values()) {
    for (const { accessor } of model ? dj.schema.relationsTo(model) : []) {
      if (accessor === undefined) continue;
      const present = owner.attributes.peek(accessor);
      if (!(present instanceof Instance && ATTRIBUTE.get(present))) addDescriptor(dj, { owner, name: accessor }, true);
    }
  }
}
