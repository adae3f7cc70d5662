import { builtInFromCell } from "../../orm/fields/cell";
import { builtInCoerce } from "../../orm/fields/coerce";
import { builtInColumnType, castType } from "../../orm/fields/column-type";
import { builtInParameter } from "../../orm/fields/parameter";
import type { Connection } from "../../orm/connection";
import type { FieldType } from "../../orm/schema/field";
import { isA, storageKind, type FieldKind } from "../../orm/schema/field-kinds";
import { targetField, throughOf } from "../../orm/schema/relations";
import {
  asClass,
  asString,
  type Call,
  classMethod,
  Dict,
  Instance,
  LIST,
  List,
  type Members,
  method,
  NO_OP,
  plain,
  property,
  Property,
  Tuple,
  typeOf,
  unexpected,
  Unknown,
  type Value,
} from "../../python";
import type { Datum } from "../../values/datum";
import { CONNECTION } from "../connection";
import type { Django } from "../context";
import { fromParam, toDatum, valueOrResult } from "../convert";
import { addField } from "../models/contribute";
import { modelFieldOf, option } from "./attributes";
import { flatChoices, listedChoices } from "./choices";
import { fieldClass, kindOf } from "./classes";
import { completed } from "./completed";
import { copyField, NOT_PROVIDED, ORIGIN } from "./construct";
import { RELATION_OPTIONS } from "./options";
import { fieldObject, fieldTypeOf } from "./types";
import { relatedClass } from "./targets";

const TEXTUAL: readonly FieldKind[] = ["CharField", "TextField"];
const PREPARED_BY_TO_PYTHON: readonly FieldKind[] = [
  ...TEXTUAL,
  "BooleanField",
  "DateField",
  "TimeField",
  "DecimalField",
  "UUIDField",
];

/** What the built-in field classes give the classes that extend them, and code that inspects a model. */
export function defineFieldMethods(dj: Django): void {
  fieldClass(dj, "Field").define({ ...description(dj), ...conversions(dj), ...lifecycle(dj) });
  fieldClass(dj, "ManyToManyField").define(linkNames(dj));
  fieldClass(dj, "JSONField").define({
    from_db_value: method((self, { args: [cell = null, , connection] }) =>
      converted(dj, self, cell, (type, datum) => builtInFromCell(type, datum, connectionOf(dj, connection))),
    ),
  });
}

/** How a many-to-many field's table refers to each side. */
function linkNames(dj: Django): Members {
  const naming = (side: "source" | "target", part: "name" | "column"): Value =>
    method((self) => {
      const field = modelFieldOf(dj, self);
      return field ? (throughOf(field)[side][part] ?? null) : new Unknown(part, "the field is on no model");
    });
  return {
    m2m_field_name: naming("source", "name"),
    m2m_column_name: naming("source", "column"),
    m2m_reverse_field_name: naming("target", "name"),
    m2m_reverse_name: naming("target", "column"),
  };
}

function connectionOf(dj: Django, value: Value | undefined): Connection {
  return CONNECTION.get(value) ?? dj.connection({ assume: (assumption) => dj.py.assume(assumption) });
}

function converted(dj: Django, field: Value, value: Value, step: (type: FieldType, datum: Datum) => Datum): Value {
  return value instanceof Unknown ? value : fromParam(dj, step(fieldTypeOf(dj, field), toDatum(dj, value)));
}

function conversions(dj: Django): Members {
  const { py } = dj;
  const builtIn = (self: Value): FieldType => ({ kind: kindOf(dj, typeOf(self)) ?? "Field" });
  const coerce = (self: Value, value: Value): Value => {
    if (builtIn(self).kind === "Field") return value;
    const isObject = plain(value) instanceof Instance;
    const given = isObject && isA(builtIn(self), ...TEXTUAL) ? py.str(value) : value;
    return converted(dj, self, given, (type, datum) => builtInCoerce(type, datum, dj.settings));
  };
  const columnType = method(
    (self, call) => builtInColumnType(fieldTypeOf(dj, self), connectionOf(dj, call.bind("connection")[0])) ?? null,
  );
  return {
    to_python: method((self, call) => coerce(self, call.bind("value")[0])),
    get_prep_value: method((self, call) => {
      const [value] = call.bind("value");
      const isDelegated = isA(builtIn(self), ...PREPARED_BY_TO_PYTHON) && typeOf(self).overrides("to_python");
      return isDelegated ? py.callMethod(self, "to_python", [value]) : coerce(self, value);
    }),
    get_db_prep_value: method((self, call) => {
      const [value, connection, prepared] = call.bind("value", "connection", "prepared?");
      const ready = py.isTrue(prepared) ? value : py.callMethod(self, "get_prep_value", [value]);
      return converted(dj, self, ready, (type, datum) => builtInParameter(type, datum, connectionOf(dj, connection)));
    }),
    get_db_prep_save: method((self, call) =>
      py.callMethod(self, "get_db_prep_value", call.bind("value", "connection")),
    ),
    db_type: columnType,
    cast_db_type: method((self, call) => castType(fieldTypeOf(dj, self), connectionOf(dj, call.bind("connection")[0]))),
    get_internal_type: method((self) => storageKind(builtIn(self))),
    value_from_object: method((self, call) => {
      const [owner] = call.bind("obj");
      const held = (): Value => py.getAttribute(owner, asString(option(self, "attname")));
      if (!isA(builtIn(self), "ManyToManyField")) return held();
      return py.getAttribute(owner, "pk") === null ? new List() : py.call(LIST, [py.callMethod(held(), "all")]);
    }),
  };
}

function description(dj: Django): Members {
  const { py } = dj;
  const is = (self: Value, ...kinds: FieldKind[]): boolean =>
    isA({ kind: kindOf(dj, typeOf(self)) ?? "Field" }, ...kinds);
  const isRelation = (self: Value): boolean =>
    is(self, "GenericForeignKey") || option(self, "remote_field") !== undefined;
  // These give way to an attribute that a user's class sets.
  const derived = (get: (self: Value) => Value): Property => new Property(method(get), null, "cached");
  const cardinality = (holds: (self: Value) => boolean): Property =>
    derived((self) => (isRelation(self) ? holds(self) : null));
  const hasDefault = (self: Value, name: string): boolean => py.getAttribute(self, name) !== NOT_PROVIDED;
  return {
    hidden: false,
    is_relation: derived(isRelation),
    generated: derived((self) => is(self, "GeneratedField")),
    many_to_many: cardinality((self) => is(self, "ManyToManyField")),
    many_to_one: cardinality((self) => is(self, "ForeignKey", "GenericForeignKey") && !is(self, "OneToOneField")),
    one_to_many: cardinality((self) => is(self, "GenericRelation")),
    one_to_one: cardinality((self) => is(self, "OneToOneField")),
    related_model: derived((self) => (option(self, "remote_field") === undefined ? null : relatedClass(dj, self))),
    target_field: property((self) => {
      const field = modelFieldOf(dj, self);
      return field ? fieldObject(dj, targetField(field)) : new Unknown("target_field", "the field is on no model");
    }),
    unique: completed("unique", (given, self) => (option(self, "primary_key") === true ? true : given)),
    choices: completed("choices", (given) => listedChoices(dj, given)),
    flatchoices: property(
      (self) => new List(flatChoices(dj, option(self, "choices") ?? null).map((pair) => new Tuple(pair))),
    ),
    has_default: method((self) => hasDefault(self, "default")),
    has_db_default: method((self) => hasDefault(self, "db_default")),
    get_default: method((self) => {
      if (hasDefault(self, "default")) return valueOrResult(dj, py.getAttribute(self, "default"));
      return is(self, ...TEXTUAL, "FileField") && option(self, "null") !== true ? "" : null;
    }),
    get_attname: method((self) => asString(option(self, "name")) + (is(self, "ForeignKey") ? "_id" : "")),
    related_query_name: method((self) => {
      const remote = option(self, "remote_field");
      const stated = option(remote, "related_query_name") ?? option(remote, "related_name");
      return stated ?? asClass(option(self, "model")).name.toLowerCase();
    }),
  };
}

function lifecycle(dj: Django): Members {
  const { py } = dj;
  const copy = method((self) => (self instanceof Instance ? copyField(self) : self));
  const nameField = (self: Value, call: Call): null => {
    if (!(self instanceof Instance)) throw unexpected(self, "a model field");
    const name = asString(option(self, "name") ?? call.bind("name")[0]);
    self.attributes.set("name", name);
    const attname = py.callMethod(self, "get_attname");
    const kind = kindOf(dj, self.cls) ?? "Field";
    const isVirtual = ["ForeignObject", "GenericRelation", "GenericForeignKey", "CompositePrimaryKey"].includes(kind);
    self.attributes.set("attname", attname);
    self.attributes.set("column", isVirtual ? null : (option(self, "db_column") ?? attname));
    self.attributes.set("concrete", !isVirtual);
    self.attributes.set("verbose_name", option(self, "verbose_name") ?? name.replaceAll("_", " "));
    return null;
  };
  return {
    set_attributes_from_name: method(nameField),
    contribute_to_class: method((self, call) => {
      const [cls, name, isPrivate] = call.bind("cls", "name", "private_only?", "**");
      if (!(self instanceof Instance)) throw unexpected(self, "a model field");
      py.callMethod(self, "set_attributes_from_name", [name]);
      addField(dj, asClass(cls), self, py.isTrue(isPrivate));
      return null;
    }),
    contribute_to_related_class: NO_OP,
    _get_m2m_db_table: method((self, { args: [meta = null] }) => {
      const table = asString(py.getAttribute(meta, "db_table"));
      return option(self, "db_table") ?? `${table}_${asString(option(self, "name"))}`;
    }),
    check: method(() => new List()),
    clone: copy,
    __copy__: copy,
    __deepcopy__: copy,
    __class_getitem__: classMethod((cls) => cls),
    __lt__: method(
      (self, { args: [other] }) => Number(option(self, "creation_counter")) < Number(option(other, "creation_counter")),
    ),
    deconstruct: method((self) => {
      const remote = option(self, "remote_field");
      const current = (name: string): Value => {
        if (name === "to" || name === "to_field") return option(remote, name === "to" ? "model" : "field_name") ?? null;
        return option(name in RELATION_OPTIONS ? remote : self, name) ?? null;
      };
      const names = ORIGIN.of(self).given.filter((name) => name !== "name" && name !== "rel");
      const options = new Dict(names.map((name) => [name, current(name)] as const));
      return new Tuple([option(self, "name") ?? null, typeOf(self).dottedName, new List(), options]);
    }),
  };
}
