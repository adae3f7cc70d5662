import type { Field } from "../../orm/schema/field";
import type { FieldKind } from "../../orm/schema/field-kinds";
import {
  asString,
  assumed,
  Class,
  Holder,
  Instance,
  keyOf,
  type Members,
  method,
  nativeClass,
  NO_OP,
  OBJECT,
  property,
  Slot,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { isReverse, type Member, type Model } from "../../orm/schema/model";
import { Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { option } from "../fields/attributes";
import { flatChoices } from "../fields/choices";
import { kindOf } from "../fields/classes";
import { asFieldFile, fieldFileClass, storedName } from "../fields/field-file";
import { fieldObject } from "../fields/types";
import { heldInMemory, isCluster } from "../libraries/modelcluster";
import { unwrapped } from "../utils/lazy";
import { relationObject } from "./relation-objects";
import { classOf, modelOf, registryOf, stateOf, throughClassOf } from "./registry";
import { liveSession } from "../live/session";

/** Names, not members: a model is declared anew when code adds a field to it. */
interface Attribute {
  readonly owner: Class;
  readonly name: string;
  readonly field?: Instance;
  /** The descriptor of a library's own that would have given the related objects. */
  readonly displaced?: Class;
  /** The descriptor that a field with a column put in this place. It still says what the model's class gives. */
  readonly own?: Instance;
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

/** Each of Django's descriptor classes, and its base. */
const BASES = {
  DeferredAttribute: undefined,
  ForeignKeyDeferredAttribute: "DeferredAttribute",
  OwnDescriptor: "DeferredAttribute",
  FileDescriptor: "DeferredAttribute",
  ForwardManyToOneDescriptor: undefined,
  ForwardOneToOneDescriptor: "ForwardManyToOneDescriptor",
  ReverseOneToOneDescriptor: undefined,
  ReverseManyToOneDescriptor: undefined,
  ManyToManyDescriptor: "ReverseManyToOneDescriptor",
} as const;

type DescriptorName = keyof typeof BASES;

/** Libraries test for these and extend them. Their subclasses are made, but ours do the work. */
const publicClasses = perProject((dj) => {
  const ofColumns = {
    __init__: method((self, { args: [field = null] }) => (dj.py.setAttribute(self, "field", field), null)),
    __get__: method((self, { args: [instance = null] }) => {
      if (!(instance instanceof Holder)) return self;
      const name = asString(dj.py.getAttribute(dj.py.getAttribute(self, "field"), "attname"));
      const held = instance.attributes.get(name);
      return held === undefined
        ? dj.hooks.readMember(instance, memberOf(dj, { owner: typeOf(instance), name }), name)
        : held;
    }),
  };
  const classes = new Map<DescriptorName, Class>();
  for (const name of Object.keys(BASES) as DescriptorName[]) {
    const base = BASES[name] && classes.get(BASES[name]);
    classes.set(
      name,
      nativeClass(
        `django.db.models.${name}`,
        base ? [base] : [],
        name === "DeferredAttribute" ? ofColumns : { __init__: NO_OP },
        { isPartial: true },
      ),
    );
  }
  return classes;
});

const descriptorClasses = perProject((dj) => {
  const shared = {
    __get__: method((self, { args: [instance = null] }) => {
      const attribute = ATTRIBUTE.of(self);
      if (dj.py.nameLog.isOn) stateOf(dj, attribute.owner)?.usedFields.add(attribute.name);
      if (instance === null) return ofClass(dj, attribute) ?? self;
      const cls = typeOf(instance);
      const { displaced, name } = attribute;
      if (displaced && !isCluster(displaced)) dj.py.assume(assumed("usualDescriptor", displaced.name, name));
      if (instance instanceof Unknown && !modelOf(dj, cls)) return ofAbstract(dj, instance, attribute);
      const read = (): Value => dj.hooks.readMember(instance, memberOf(dj, attribute, cls), name);
      return displaced && isCluster(displaced) ? heldInMemory(dj, instance, name, read) : read();
    }),
    field: property((self) => ATTRIBUTE.of(self).field ?? fieldObject(dj, fieldOf(dj, self))),
  };
  const rel = property((self) => relationObject(dj, fieldOf(dj, self)));
  const ofRelations = {
    __set__: method((self, { args: [instance = null, value = null] }) => {
      const attribute = ATTRIBUTE.of(self);
      dj.hooks.writeMember(instance, memberOf(dj, attribute, typeOf(instance)), attribute.name, unwrapped(value));
      return null;
    }),
    rel,
    related: rel,
    through: property((self) => throughClassOf(dj, fieldOf(dj, self))),
    RelatedObjectDoesNotExist: dj.py.exceptionClass("RelatedObjectDoesNotExist"),
  };
  const ofFiles = {
    __get__: method((self, call) => {
      const [instance = null] = call.args;
      if (!(instance instanceof Holder)) return dj.py.apply(shared.__get__, call.prepend(self));
      const { name } = ATTRIBUTE.of(self);
      const own = instance.attributes.get(name);
      const held = own === undefined ? dj.py.apply(shared.__get__, call.prepend(self)) : own;
      return asFieldFile(fieldFileClass(dj), instance, name, held);
    }),
    __set__: method((self, { args: [instance, value = null] }) => {
      if (instance instanceof Holder) instance.attributes.set(ATTRIBUTE.of(self).name, storedName(value));
      return null;
    }),
  };
  // In traced code, a field's own descriptor does its work on the instances that are really there.
  const ofOwn = {
    __get__: method((self, call) => {
      const [instance = null] = call.args;
      const { name, own } = ATTRIBUTE.of(self);
      if (own?.cls.ownerOf("__get__") && instance instanceof Instance && liveSession(dj.py))
        return dj.py.callMethod(own, "__get__", call.args);
      const held = instance instanceof Holder ? instance.attributes.get(name) : undefined;
      return held === undefined ? dj.py.apply(shared.__get__, call.prepend(self)) : held;
    }),
    __set__: method((self, call) => {
      const [instance, value = null] = call.args;
      const { name, own } = ATTRIBUTE.of(self);
      if (own?.cls.ownerOf("__set__") && instance instanceof Instance && liveSession(dj.py))
        dj.py.callMethod(own, "__set__", call.args);
      else if (instance instanceof Holder) instance.attributes.set(name, value);
      return null;
    }),
  };
  const special: Partial<Record<DescriptorName, Members>> = {
    DeferredAttribute: {},
    FileDescriptor: ofFiles,
    OwnDescriptor: ofOwn,
  };
  const ours = ([name, base]: readonly [DescriptorName, Class]): readonly [DescriptorName, Class] => [
    name,
    nativeClass(base.dottedName, [base], { ...shared, ...(special[name] ?? ofRelations) }),
  ];
  return new Map([...publicClasses(dj)].map(ours));
});

/** `Message.flags`, where the field's own descriptor gives something other than itself, such as its named bits. */
function ofClass({ py }: Django, { own, owner }: Attribute): Instance | undefined {
  const given = own && py.attempt(() => py.callMethod(own, "__get__", [null, owner]));
  return given instanceof Instance && given !== own ? given : undefined;
}

function ownDescriptor(present: unknown): Instance | undefined {
  if (!(present instanceof Instance)) return undefined;
  return present.cls.overrides("__get__") || present.cls.overrides("__set__") ? present : ATTRIBUTE.get(present)?.own;
}

/** `self.owner` in a method of an abstract model: there is no table, but the related model may be known. */
function ofAbstract({ py }: Django, instance: Unknown, { name, field }: Attribute): Value {
  const unknown = instance.derive(`${instance.text}.${name}`, { from: { owner: instance, attribute: name } });
  const isKey = field && option(field, "name") === name && option(field, "attname") !== name;
  const related = isKey ? py.attempt(() => py.getAttribute(field, "related_model")) : undefined;
  return related instanceof Class ? py.unknownOf(related, unknown) : unknown;
}

export function installDescriptors(dj: Django): void {
  const modules = ["fields.related", "fields.related_descriptors", "query_utils"];
  dj.define(
    modules.map((name) => `django.db.models.${name}`),
    () => Object.fromEntries(publicClasses(dj)),
  );
}

function addDescriptor(dj: Django, attribute: Attribute, kind: DescriptorName): void {
  const cls = descriptorClasses(dj).get(kind) ?? OBJECT;
  attribute.owner.attributes.setCertain(attribute.name, ATTRIBUTE.create(cls, attribute));
}

function relationDescriptor(kind: FieldKind | undefined, direction: "Forward" | "Reverse"): DescriptorName {
  if (kind === "ManyToManyField") return "ManyToManyDescriptor";
  if (kind === "GenericRelation") return "ReverseManyToOneDescriptor";
  return `${direction}${kind === "OneToOneField" ? "One" : "Many"}ToOneDescriptor`;
}

function displacedBy(descriptor: unknown): Class | undefined {
  const cls = descriptor instanceof Instance ? descriptor.cls : descriptor;
  return cls instanceof Class && !cls.facts.isNative ? cls : undefined;
}

export function addFieldDescriptors(dj: Django, owner: Class, field: Instance): void {
  const [name, attname] = [option(field, "name"), option(field, "attname")];
  if (typeof name !== "string" || typeof attname !== "string") return;
  const kind = kindOf(dj, field.cls);
  const isRelation = option(field, "remote_field") !== undefined || kind === "GenericForeignKey";
  const displaced =
    displacedBy(owner.attributes.peek(name)) ?? displacedBy(field.cls.lookup("forward_related_accessor_class"));
  const stated = displacedBy(field.cls.lookup("descriptor_class"));
  const own =
    ownDescriptor(owner.attributes.peek(attname)) ??
    (stated && ownDescriptor(dj.py.attempt(() => dj.py.call(stated, [field]))));
  const isFile = kind === "FileField" || kind === "ImageField";
  // A composite key is read and assigned through `Model.pk`.
  if (attname !== "pk")
    addDescriptor(
      dj,
      { owner, name: attname, field, own },
      isFile ? "FileDescriptor" : own && !isRelation ? "OwnDescriptor" : "DeferredAttribute",
    );
  if (isRelation) addDescriptor(dj, { owner, name, field, displaced }, relationDescriptor(kind, "Forward"));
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
  for (const { name, attname, kind, relation } of model.ownFields) {
    // What a field's options assumed, such as its default, is no concern of code that only names it.
    const present = owner.attributes.peek(name);
    if (present instanceof Instance && ATTRIBUTE.get(present)) owner.attributes.setCertain(name, present);
    if (relation && !owner.attributes.has(name))
      addDescriptor(dj, { owner, name }, relationDescriptor(kind, "Forward"));
    if (attname !== "pk" && !owner.attributes.has(attname))
      addDescriptor(dj, { owner, name: attname }, "DeferredAttribute");
  }
}

/** Takes away the accessors of the relations that the models with these keys have. False where one has displaced a descriptor. */
export function removeReverseDescriptors(dj: Django, keys: ReadonlySet<string>): boolean {
  for (const { cls: owner, model } of registryOf(dj).byKey.values()) {
    for (const { accessor, field } of model ? dj.schema.relationsTo(model) : []) {
      if (accessor === undefined || !keys.has(field.model.key)) continue;
      const present = owner.attributes.peek(accessor);
      const attribute = present instanceof Instance ? ATTRIBUTE.get(present) : undefined;
      if (attribute?.displaced) return false;
      if (attribute && !attribute.field) owner.attributes.delete(accessor);
    }
  }
  return true;
}

export function addReverseDescriptors(dj: Django): void {
  for (const { cls: owner, model } of registryOf(dj).byKey.values()) {
    for (const { accessor, field } of model ? dj.schema.relationsTo(model) : []) {
      if (accessor === undefined) continue;
      const present = owner.attributes.peek(accessor);
      if (present instanceof Instance && ATTRIBUTE.get(present)) continue;
      const stated = registryOf(dj)
        .byKey.get(field.model.key)
        ?.fields.get(field.name)
        ?.cls.lookup("related_accessor_class");
      const displaced = displacedBy(present instanceof Instance ? present : undefined) ?? displacedBy(stated);
      addDescriptor(dj, { owner, name: accessor, displaced }, relationDescriptor(field.kind, "Reverse"));
    }
  }
}
