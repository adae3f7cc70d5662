import { type Assigned, Computed, newRow, type Row } from "../../orm/fetch/row";
import { type Param, Placeholder } from "../../orm/placeholder";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { targetField } from "../../orm/schema/relations";
import {
  Container,
  Instance,
  isScalar,
  nativeClass,
  plain,
  Slot,
  typeOf,
  unexpected,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { DATUM, numberLike } from "../convert";
import { asExpression } from "../expressions/convert";
import { paramOf } from "../expressions/parameters";
import { fieldObject } from "../fields/types";
import { liveSession } from "../live/session";
import { classOf } from "../models/registry";
import { isDeferred } from "./columns";
import { instanceModel } from "./operand";
import { isAdding } from "./state";

const databaseDefaultClass = perProject(() => nativeClass("django.db.models.expressions.DatabaseDefault"));
const DATABASE_DEFAULT = new Slot<true>("a database default");

/** What a field with `db_default` holds until the instance is saved. */
export const databaseDefault = (dj: Django): Value => DATABASE_DEFAULT.create(databaseDefaultClass(dj), true);

export const isDatabaseDefault = (value: Value | undefined): boolean => DATABASE_DEFAULT.get(value) === true;

/** Where only an instance of `model` will do, an unknown is one. */
export function asInstanceOf(dj: Django, value: Value, model: Model): Value {
  if (!(value instanceof Unknown) || instanceModel(dj, value)) return value;
  const typed = value.with({ cls: classOf(dj, model), tag: undefined });
  for (const entry of value.attributes.entries()) typed.attributes.set(...entry);
  return typed;
}

/** The instance's value for the field that a foreign key points at. */
export function referencedValue(dj: Django, instance: Value, target: Field): Value {
  const links = instanceModel(dj, instance)?.linksTo(target.model) ?? [];
  const isOwnKey = target.primaryKey && links.length > 0 && links[0]?.primaryKey;
  return dj.py.getAttribute(instance, isOwnKey ? "pk" : target.attname);
}

function storedInstance(dj: Django, field: Field, instance: Value, model: Model): Param {
  if (field.relation?.kind !== "foreignKey") {
    throw new Raised("TypeError", `\`${field.name}\` is not a foreign key, so it can't hold a ${model.name}.`);
  }
  if (dj.py.getAttribute(instance, "pk") === null)
    throw new Raised("ValueError", `This ${model.name} has to be saved first.`);
  return paramOf(dj, dj.py.getAttribute(instance, targetField(field).attname));
}

/** A Python value on its way into a column. */
export function toAssigned(dj: Django, field: Field, value: Value, span?: Span): Assigned {
  if (isDatabaseDefault(value) && field.dbDefault) return new Computed(field.dbDefault, true);
  const expression = asExpression(dj.py, value, span);
  if (expression) return new Computed(expression);
  const model = instanceModel(dj, value);
  if (model) return storedInstance(dj, field, value, model);
  // What a field makes of an object of the project's own is a value like any other.
  const isOpaque = plain(value) instanceof Instance && DATUM.get(value) === undefined;
  if (!isOpaque) return paramOf(dj, value);
  const prepared =
    liveSession(dj.py) && dj.py.attempt(() => dj.py.callMethod(fieldObject(dj, field), "get_prep_value", [value]));
  if (prepared !== undefined && (isScalar(plain(prepared)) || prepared instanceof Container))
    return paramOf(dj, prepared);
  return numberLike(dj, value) ?? new Placeholder(`${field.name} (a ${typeOf(value).name})`);
}

/** An instance as the database side sees it. An unknown is taken for one of `expected`. */
export function rowOf(dj: Django, given: Value, expected?: Model): Row {
  const instance = expected ? asInstanceOf(dj, given, expected) : given;
  const model = instanceModel(dj, instance);
  if (!model) throw unexpected(typeOf(instance).unreadBase ?? instance, "a model instance");
  const values = model.columns
    .filter((field) => !isDeferred(instance, field))
    .map((field) => {
      // An instance's file that is None is a file with no name.
      const value = dj.py.getAttribute(instance, field.attname) ?? (isA(field, "FileField") ? "" : null);
      return [field.attname, toAssigned(dj, field, value)] as const;
    });
  return { ...newRow(model, values, isAdding(dj, instance) === true), object: instance };
}
