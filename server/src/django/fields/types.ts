import { type Field, type FieldType, isField } from "../../orm/schema/field";
import { FIELD_KINDS, type FieldKind } from "../../orm/schema/field-kinds";
import { Class, Instance, plain, unexpected, type Value } from "../../python";
import { perProject, type Django } from "../context";
import { classOf, stateOf } from "../models/registry";
import { modelFieldOf, option, textOption } from "./attributes";
import { classKey, fieldClass, kindOf } from "./classes";
import { fieldHooks, HOOK_OWNERS } from "./hooks";

/** The objects of the fields that Django adds to a model, and of the types that expressions work out. */
const madeObjects = perProject(() => new WeakMap<FieldType, Instance>());

/** The type that a field object stands for. For one of a model's, that is the model's own `Field`. */
export function fieldTypeOf(dj: Django, value: Value): FieldType {
  if (!(value instanceof Instance)) throw unexpected(value, "a model field");
  return modelFieldOf(dj, value) ?? ownType(dj, value);
}

function integerOption(field: Instance, name: string): number | undefined {
  const value = plain(option(field, name) ?? null);
  return typeof value === "bigint" ? Number(value) : undefined;
}

/** What a field object says of its values, whatever model it is on. */
export function ownType(dj: Django, field: Instance): FieldType {
  const { cls } = field;
  const kind = kindOf(dj, cls);
  if (!kind) throw unexpected(cls.unreadBase ?? field, "a model field");
  const subclasses = cls.mro.filter((each) => !each.facts.isNative).map(classKey);
  const inner = option(field, kind === "GeneratedField" ? "output_field" : "base_field");
  const hasInner = inner !== undefined && (kind === "GeneratedField" || kind === "ArrayField");
  const type: { -readonly [Key in keyof FieldType]: FieldType[Key] } = { kind };
  const state = <Key extends keyof FieldType>(key: Key, value: FieldType[Key]): void => {
    if (value !== undefined) type[key] = value;
  };
  state("maxLength", integerOption(field, "max_length"));
  state("maxDigits", integerOption(field, "max_digits"));
  state("decimalPlaces", integerOption(field, "decimal_places"));
  state(
    "collation",
    dj.py.attempt(() => textOption(field, "db_collation")),
  );
  if (hasInner) state("inner", fieldTypeOf(dj, inner));
  if (kind === "ArrayField") state("size", integerOption(field, "size"));
  state("bounds", textOption(field, "default_bounds"));
  if (kind === "JSONField") state("jsonEncoder", encoderOf(option(field, "encoder")));
  if (subclasses.length === 0) return type;
  state("subclasses", subclasses);
  state("storedAs", storedAs(dj, field));
  state("hooks", fieldHooks(dj, field));
  return type;
}

function encoderOf(encoder: Value | undefined): FieldType["jsonEncoder"] {
  if (encoder === undefined) return undefined;
  return encoder instanceof Class && encoder.facts.isNative && encoder.name === "DjangoJSONEncoder"
    ? "django"
    : "custom";
}

function storedAs(dj: Django, field: Instance): FieldKind | undefined {
  if (!field.cls.overrides("get_internal_type")) return undefined;
  const name = dj.py.attempt(() => dj.py.callMethod(field, "get_internal_type"));
  return FIELD_KINDS.find((kind) => kind === name);
}

/** The Python object for a type: the user's own, where there is one. */
export function fieldObject(dj: Django, type: FieldType): Instance {
  const declared = isField(type) ? stateOf(dj, classOf(dj, type.model))?.fields.get(type.name) : undefined;
  const known = declared ?? madeObjects(dj).get(type) ?? (type.hooks && HOOK_OWNERS.get(type.hooks));
  if (known) return known;
  const made = dj.py.isolated(() => makeObject(dj, type));
  madeObjects(dj).set(type, made);
  return made;
}

/** The object of a field that Django adds, where Python code has asked for it. */
export function madeObjectOf(dj: Django, field: Field): Instance | undefined {
  return madeObjects(dj).get(field);
}

function makeObject(dj: Django, type: FieldType): Instance {
  const integer = (value: number | undefined): Value | undefined => (value === undefined ? value : BigInt(value));
  const field = isField(type) ? type : undefined;
  const target = field?.relation?.kind === "foreignKey" ? dj.schema.get(field.relation.to) : undefined;
  const options = Object.entries({
    max_length: integer(type.maxLength),
    max_digits: integer(type.maxDigits),
    decimal_places: integer(type.decimalPlaces),
    size: integer(type.size),
    default_bounds: type.bounds,
    db_collation: type.collation,
    [type.kind === "GeneratedField" ? "output_field" : "base_field"]: type.inner && fieldObject(dj, type.inner),
    name: field?.name,
    verbose_name: field?.primaryKey && !target ? "ID" : field?.name.replaceAll("_", " "),
    serialize: field && !field.primaryKey,
    attname: field?.attname,
    column: field?.column,
    concrete: field && field.column !== undefined,
    model: field && classOf(dj, field.model),
    primary_key: field?.primaryKey,
    auto_created: field && !follows(field),
    to: target && classOf(dj, target),
    on_delete: target && dj.py.importName("django.db.models.CASCADE"),
    parent_link: field?.relation?.kind === "foreignKey" ? field.relation.parentLink : undefined,
  }).flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
  const made = dj.py.call(fieldClass(dj, type.kind), [], new Map(options));
  if (!(made instanceof Instance)) throw unexpected(made, "a model field");
  // Copies of fields are sorted by this, so it can't depend on when the object was first asked for.
  const maker = field && follows(field) && lastDeclared(dj, field.model.madeFor?.model ?? field.model);
  if (maker) made.attributes.set("creation_counter", maker.attributes.get("creation_counter") ?? 0n);
  return made;
}

/** Whether Django makes a field like any other once the declared ones are there: `_order`, and the keys of a link table. */
function follows({ primaryKey, relation }: Field): boolean {
  return !primaryKey && !(relation?.kind === "foreignKey" && relation.parentLink);
}

function lastDeclared(dj: Django, model: Field["model"]): Instance | undefined {
  return [...(stateOf(dj, classOf(dj, model))?.fields.values() ?? [])].at(-1);
}
