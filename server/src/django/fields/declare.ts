import { value as constant } from "../../orm/expressions/build";
import type { Expr } from "../../orm/expressions/nodes";
import { Placeholder, type Param } from "../../orm/placeholder";
import type { FieldDeclaration, FieldType, Relation } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import {
  asString,
  Instance,
  optional,
  plain,
  typeOf,
  Unknown,
  UserFunction,
  type Class,
  type Value,
} from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { toDatum, toParam, valueOrResult } from "../convert";
import { declareTags } from "../libraries/taggit";
import { isModelClass } from "../models/registry";
import { isTaggableManager, option, textOption } from "./attributes";
import { flatChoices } from "./choices";
import { NOT_PROVIDED, ORIGIN } from "./construct";
import { onDeleteOf } from "./deletion";
import { targetKey } from "./targets";
import { ownType } from "./types";
import { limitsOf } from "./validators";

const PERIODS = (["date", "month", "year"] as const).map((period) => ({ period, key: `unique_for_${period}` }));
const JOIN_METHODS = ["get_extra_restriction", "get_joining_fields", "get_path_info", "resolve_related_fields"];

/** Throws `Undecidable` where what decides its SQL is not known. */
export function declareField(dj: Django, owner: Class, name: string, field: Instance): FieldDeclaration {
  const { py } = dj;
  if (isTaggableManager(field)) return declareTags(dj, owner, name, field);
  const type = ownType(dj, field);
  const flag = (key: string): boolean => py.truth(option(field, key) ?? false) ?? false;
  const certainFlag = (key: string): boolean => py.isTrue(option(field, key));
  const given = field.attributes.get("default");
  const dbDefault = field.attributes.get("db_default");
  const stated = option(field, "choices");
  // Django calls a function only when the choices are used.
  const choices = stated instanceof UserFunction ? undefined : stated;
  const isComposite = type.kind === "CompositePrimaryKey";
  const autoNow = flag("auto_now") ? "always" : flag("auto_now_add") ? "onAdd" : undefined;
  // Assigned, since a spread that gains properties gives each object a shape of its own, which slows all who read them.
  return Object.assign(
    {
      name,
      span: ORIGIN.get(field)?.span,
      primaryKey: certainFlag("primary_key"),
      null: certainFlag("null"),
      blank: flag("blank"),
      unique: flag("unique") || flag("_unique"),
      uniqueFor: uniquePeriodsOf(field),
      indexed: flag("db_index"),
      attname: field.cls.overrides("get_attname") ? textOption(field, "attname") : undefined,
      dbColumn: textOption(field, "db_column"),
      choices: optional(choices, (all) => py.attempt(() => flatChoices(dj, all).map(([each]) => toDatum(dj, each)))),
      limits: limitsOf(dj, field),
      default: given === undefined || given === NOT_PROVIDED ? undefined : () => defaultOf(dj, name, given),
      dbDefault:
        dbDefault === undefined || dbDefault === NOT_PROVIDED ? undefined : databaseDefault(dj, dbDefault, type),
      isReturned:
        (field.cls.overrides("db_returning") && py.isTrue(py.getAttribute(field, "db_returning"))) || undefined,
      autoNow: isA(type, "DateField", "TimeField") ? autoNow : undefined,
      stampsItself: autoNow !== undefined && field.cls.overrides("pre_save"),
      generated:
        type.kind === "GeneratedField"
          ? { expression: dj.hooks.expression(option(field, "expression") ?? null), persisted: flag("db_persist") }
          : undefined,
      keyParts: isComposite ? py.iterate(option(field, "field_names") ?? null).map(asString) : undefined,
      relation: relationOf(dj, owner, field, type),
    } satisfies Omit<FieldDeclaration, "kind">,
    type,
  );
}

function uniquePeriodsOf(field: Instance): FieldDeclaration["uniqueFor"] {
  const found = [];
  for (const { period, key } of PERIODS) {
    const other = option(field, key);
    if (typeof other === "string") found.push({ period, field: other });
  }
  return found;
}

function defaultOf(dj: Django, name: string, given: Value): Param {
  const read = (): Param => {
    const value = valueOrResult(dj, given);
    return toParam(dj, isModelClass(dj, typeOf(value)) ? dj.py.getAttribute(value, "pk") : value);
  };
  const param = dj.py.attempt(read);
  return param === undefined ? new Placeholder(`the default of ${name}`) : param;
}

function databaseDefault(dj: Django, given: Value, type: FieldType): Expr {
  const value = plain(given);
  return value instanceof Instance || value instanceof Unknown
    ? dj.hooks.expression(value)
    : constant(toDatum(dj, value), type);
}

function relationOf(dj: Django, owner: Class, field: Instance, type: FieldType): Relation | undefined {
  const { py } = dj;
  const forConcreteModel = option(field, "for_concrete_model") !== false;
  const text = (key: string): string => asString(option(field, key));
  if (type.kind === "GenericForeignKey") {
    return {
      kind: "genericForeignKey",
      contentTypeField: text("ct_field"),
      objectIdField: text("fk_field"),
      forConcreteModel,
    };
  }
  const remote = option(field, "remote_field");
  if (remote === undefined) return undefined;
  if (!isA(type, "ForeignObject", "ManyToManyField"))
    throw new Undecidable(`\`${field.cls.name}\` joins in its own way`);
  const target = option(remote, "model");
  const named = {
    to: targetKey(dj, target, owner),
    relatedName: textOption(remote, "related_name"),
    relatedQueryName: textOption(remote, "related_query_name"),
    ownJoin: JOIN_METHODS.find((method) => field.cls.overrides(method)),
  };
  switch (type.kind) {
    case "GenericRelation":
      return {
        ...named,
        kind: "genericRelation",
        contentTypeField: text("content_type_field"),
        objectIdField: text("object_id_field"),
        forConcreteModel,
      };
    case "ManyToManyField": {
      const [source, other] =
        optional(option(remote, "through_fields"), (names) => py.iterate(names).map(asString)) ?? [];
      return {
        ...named,
        kind: "manyToMany",
        through: optional(option(remote, "through"), (through) => targetKey(dj, through, owner)),
        throughFields: source !== undefined && other !== undefined ? [source, other] : undefined,
        symmetrical: py.isTrue(option(remote, "symmetrical")),
        table: textOption(field, "db_table"),
        enforced: option(field, "db_constraint") !== false,
      };
    }
    case "ForeignObject":
      return {
        ...named,
        kind: "foreignObject",
        fromFields: py.iterate(option(field, "from_fields") ?? null).map(asString),
        toFields: py.iterate(option(field, "to_fields") ?? null).map((name) => optional(name, asString)),
        onDelete: onDeleteOf(option(remote, "on_delete")),
      };
    default:
      return {
        ...named,
        kind: "foreignKey",
        toField: textOption(remote, "field_name"),
        onDelete: onDeleteOf(option(remote, "on_delete")),
        parentLink: py.isTrue(option(remote, "parent_link")),
        enforced: option(field, "db_constraint") !== false,
      };
  }
}
