import { refuseField } from "../../orm/fetch/names";
import { Placeholder } from "../../orm/placeholder";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import {
  asString,
  assumed,
  type Call,
  type Class,
  Dict,
  Instance,
  keyOf,
  Property,
  Sentinel,
  Tuple,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { blaming, Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { fieldObject } from "../fields/types";
import { sessionOf, liveSession } from "../live/session";
import { modelOf, stateOf } from "../models/registry";
import { FROM_DATABASE } from "../query/operations";
import { sendSignal } from "../utils/signals";
import { unknownValue } from "./columns";
import { instanceModel } from "./operand";
import { databaseDefault } from "./rows";
import { forgetRepointed, instanceState, markStored } from "./state";

/** Leaves a field without a value, so that reading it sends a statement. */
export const DEFERRED = new Sentinel("DEFERRED");

function blankOf(field: Field): Value {
  if (field.null) return null;
  if (isA(field, "BinaryField")) return new Uint8Array();
  return field.kind === "Field" || isA(field, "CharField", "TextField", "FileField", "FilePathField") ? "" : null;
}

/** Each call of a default may give another value, and placeholders of one name stand for one. */
function nameOfDefault({ py }: Django, { name }: Field): string {
  const counts = sessionOf(py)?.defaults;
  const count = (counts?.get(name) ?? 0) + 1;
  counts?.set(name, count);
  return `default of ${name}${count > 1 ? ` (${count})` : ""}`;
}

/** Instances of one row are one key of a dict or a set. */
function identityOf(self: Instance, model: Model): ReturnType<NonNullable<Instance["identity"]>> {
  const parts = model.keyFields.map(({ attname }) => self.attributes.get(attname) ?? null);
  if (parts.some((part) => part === null || part instanceof Unknown)) return undefined;
  return {
    key: `m${model.concrete.key} ${parts.map(keyOf).join()}`,
    hashed: parts.length === 1 ? (parts[0] ?? null) : null,
  };
}

/** `Model.from_db`. */
export function fromDatabase(dj: Django, cls: Class, call: Call): Value {
  const { py } = dj;
  const model = liveSession(py) && modelOf(dj, cls);
  if (!model) return py.unknownOf(cls, call.unknown(FROM_DATABASE));
  const [database, names, values] = call.bind("db", "field_names", "values", "*", "**");
  const cells = py.iterate(values);
  const given = new Map(py.iterate(names).map((name, at) => [name, cells[at] ?? null]));
  const instance = py.call(
    cls,
    model.columns.map(({ attname }) => (given.has(attname) ? (given.get(attname) ?? null) : DEFERRED)),
  );
  markStored(dj, instance, asString(database));
  return instance;
}

function defaultOf(dj: Django, field: Field): Value {
  const { py } = dj;
  if (!field.default && !field.subclasses) return field.dbDefault ? databaseDefault(dj) : blankOf(field);
  const object = fieldObject(dj, field);
  if (!field.default && !object.cls.overrides("get_default"))
    return field.dbDefault ? databaseDefault(dj) : blankOf(field);
  const value = py.attempt(() => py.callMethod(object, "get_default"));
  // A default that wasn't followed is still a value, and says nothing about the SQL.
  if (value === undefined || (value instanceof Unknown && !value.facts.tag)) {
    return unknownValue(
      new Placeholder(nameOfDefault(dj, field), { kind: "input" }, field),
      field,
      "it is the field's default",
    );
  }
  return field.relation && instanceModel(dj, value) ? py.getAttribute(value, "pk") : value;
}

function setOthers(dj: Django, self: Value, model: Model, rest: ReadonlyMap<string, Value>, call: Call): void {
  for (const [name, value] of rest) {
    const isKnown = typeOf(self).lookup(name) instanceof Property || model.member(name) !== undefined;
    const isForeign = typeOf(self).ownerOf(name) !== undefined && stateOf(dj, typeOf(self).ownerOf(name)) !== undefined;
    if (!isKnown && !(isForeign && typeOf(typeOf(self).lookup(name) ?? null).ownerOf("__set__"))) {
      refuseField("TypeError", model, name, call.keywordSpan(name));
    }
    if (value !== DEFERRED) blaming(call.spanOf(name), () => dj.py.setAttribute(self, name, value));
  }
}

/** `Model.__init__`. */
export function construct(dj: Django, self: Value, call: Call): null {
  const { py } = dj;
  if (self instanceof Unknown) return null;
  const cls = typeOf(self);
  const model = modelOf(dj, cls);
  if (!model && stateOf(dj, cls)?.isAbstract)
    throw new Raised("TypeError", `${cls.name} is abstract, so it has no instances.`);
  if (!model) throw new Undecidable(`\`${cls.name}\` is not among the project's models`);
  if (call.args.length > model.columns.length)
    throw new Raised("IndexError", `${cls.name} has only ${model.columns.length} fields.`);
  if (py.tracer) sendSignal(dj, "pre_init", cls, { args: new Tuple([...call.args]), kwargs: new Dict(call.keywords) });
  if (py.tracer && self instanceof Instance) {
    self.identity = (each) => identityOf(each, model);
    self.assigned = (name) => forgetRepointed(dj, self, model.field(name), name);
  }
  if (py.tracer)
    py.tracer.note(
      cls.mro
        .flatMap((each) => stateOf(dj, each)?.unfollowed ?? [])
        .map((name) => assumed("quietAttribute", `${cls.name}.${name}`)),
    );
  instanceState(dj, self);
  const rest = new Map(call.keywords);
  const spread = call.unknownSpread;
  model.columns.forEach((field, index) => {
    const { name, attname } = field;
    const positional = call.args[index];
    if (positional !== undefined && rest.has(name)) throw call.mistake(`is given \`${name}\` twice`, name);
    const key = positional === undefined ? [name, attname].find((each) => rest.has(each)) : undefined;
    if (key === undefined && positional === undefined && field.generated) return;
    let value = key === undefined ? positional : rest.get(key);
    if (key !== undefined) rest.delete(key);
    if (value === undefined && spread && !field.primaryKey && !field.dbDefault) {
      value = unknownValue(
        new Placeholder(`${spread.text}["${attname}"]`, { kind: "input" }, field),
        field,
        spread.reason,
      );
    }
    const given = value === undefined ? defaultOf(dj, field) : value;
    if (given !== DEFERRED) blaming(call.spanOf(key ?? index), () => py.setAttribute(self, key ?? attname, given));
  });
  if (
    spread &&
    model.columns.some((field) => (field.primaryKey ?? field.dbDefault) && !call.keywords.has(field.name))
  ) {
    py.assume(assumed("spreadHasNoKey", spread.text));
  }
  setOthers(dj, self, model, rest, call);
  if (py.tracer) sendSignal(dj, "post_init", cls, { instance: self });
  return null;
}

/** Assigning to `pk`, which also gives the parents that don't share it their keys. */
export function setKey({ py }: Django, self: Value, model: Model, value: Value): void {
  if (model.pk.keyParts) {
    const parts = value === null ? model.keyFields.map(() => null) : py.iterate(value);
    if (parts.length !== model.keyFields.length) {
      throw new Raised("ValueError", `The primary key of ${model.name} has ${model.keyFields.length} parts.`);
    }
    model.keyFields.forEach(({ attname }, index) => py.setAttribute(self, attname, parts[index] ?? null));
    return;
  }
  for (const [parent, link] of model.parents)
    if (link && link !== model.pk) py.setAttribute(self, parent.pk.attname, value);
  py.setAttribute(self, model.pk.attname, value);
}
