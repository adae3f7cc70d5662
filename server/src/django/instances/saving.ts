import { refuseField } from "../../orm/fetch/names";
import { cellOf, needsOf, settled, type Row } from "../../orm/fetch/row";
import type { Operation } from "../../orm/operation";
import type { Param } from "../../orm/placeholder";
import { refuseIn } from "../../orm/releases";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import { isParentLink, type Model } from "../../orm/schema/model";
import { genericColumns, targetField } from "../../orm/schema/relations";
import { save, type SaveOptions } from "../../orm/writes/save";
import { asString, assumed, BOOL, type Call, Holder, PySet, Tuple, typeOf, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { fromParam } from "../convert";
import { isExpression } from "../expressions/convert";
import { fieldObject } from "../fields/types";
import { asOneWrite } from "../live/atomic";
import { outcomeOf } from "../live/session";
import { classOf } from "../models/registry";
import { callAt, flagOf, withoutSpread } from "../query/arguments";
import {
  aliasOf,
  databaseFor,
  resultPart,
  resultPlaceholder,
  send,
  sendNothing,
  type Target,
} from "../query/operations";
import { uncalledOverrides } from "../query/overrides";
import { sendSignal } from "../utils/signals";
import { adjustmentsOf } from "./adjustments";
import { isDeferred, labelOf, unknownValue } from "./columns";
import { instanceModel } from "./operand";
import { asInstanceOf, isDatabaseDefault, referencedValue, rowOf, toAssigned } from "./rows";
import { databaseOfInstance, isAdding, keepRelated, keptRelated, markStored } from "./state";

export function requireModel(dj: Django, instance: Value): Model {
  const model = instanceModel(dj, instance);
  if (!model) throw new Undecidable(`${typeOf(instance).name} has no table of its own`);
  return model;
}

const hasOwnPreSave = (dj: Django, field: Field): boolean =>
  field.subclasses !== undefined && fieldObject(dj, field).cls.overrides("pre_save");

/** Whether the field's class may set its value on the way to the database. */
export function changesOnSave(dj: Django, field: Field): boolean {
  return isA(field, "DateField", "TimeField", "FileField") || hasOwnPreSave(dj, field);
}

function differsWhenRaw(dj: Django, { concrete, columns, pk }: Model): boolean {
  const choosesValues = columns.some((field) => field.autoNow !== undefined || hasOwnPreSave(dj, field));
  return concrete.parents.size > 0 || choosesValues || (pk.default ?? pk.dbDefault) !== undefined;
}

const heldRelations = (model: Model): Field[] => [
  ...model.columns,
  ...model.genericFields.filter(({ kind }) => kind === "GenericForeignKey"),
];

/** An object that was assigned before it was saved gives its key now. */
export function takeKeys(dj: Django, instance: Value, fields: readonly Field[]): void {
  const { py } = dj;
  for (const field of fields) {
    const isGeneric = field.relation?.kind === "genericForeignKey";
    const key = isGeneric ? genericColumns(field).objectId : field;
    const related = field.relation ? keptRelated(instance, field.name, key.attname) : undefined;
    if (related === undefined || related === null) continue;
    if (py.getAttribute(related, "pk") === null) {
      throw new Raised(
        "ValueError",
        `The ${typeOf(related).name} in \`${field.name}\` has to be saved first, or it would be lost.`,
      );
    }
    if (isGeneric || py.getAttribute(instance, field.attname) !== null) continue;
    py.setAttribute(instance, field.attname, referencedValue(dj, related, targetField(field)));
    keepRelated(dj, instance, field.name, related, field.attname);
  }
}

/** The row to write, after the `pre_save` of the project's own fields. */
export function prepareForSaving(
  dj: Django,
  given: Value,
  expected: Model,
  isAdded: boolean,
  only?: ReadonlySet<Field>,
): Row {
  const instance = asInstanceOf(dj, given, expected);
  if (instanceModel(dj, instance)) takeKeys(dj, instance, heldRelations(expected));
  const own = expected.columns.filter((field) => (only?.has(field) ?? true) && hasOwnPreSave(dj, field));
  const prepared = own.map((field) => {
    const value = dj.py.attempt(() => dj.py.callMethod(fieldObject(dj, field), "pre_save", [instance, isAdded]));
    if (value === undefined) dj.py.assume(assumed("callSendsNothing", `the \`pre_save()\` of \`${field.name}\``));
    return [field, value === undefined ? new Unknown(field.name, "its pre_save was not followed") : value] as const;
  });
  const row = rowOf(dj, instance);
  for (const [field, value] of prepared) row.values.set(field.attname, toAssigned(dj, field, value));
  return row;
}

/** Gives an instance the values that saving it chose. */
export function noteSaved<Result>(
  dj: Django,
  instance: Value,
  model: Model,
  operation: Operation<Result>,
  pick: (result: Result) => Row | undefined,
  isSingle = false,
): void {
  if (!(instance instanceof Holder)) return;
  const wasAdding = isAdding(dj, instance);
  const outcome = outcomeOf(dj.py, operation);
  for (const field of model.columns) {
    const before = instance.attributes.get(field.attname);
    const isBlankKey = before === null && (field.primaryKey === true || field.name === "_order" || isParentLink(field));
    // Saving makes each parent link equal to its parent's key, whatever it held.
    const isRelinked =
      isSingle &&
      outcome !== undefined &&
      (isParentLink(field) || field.primaryKey === true) &&
      model.concrete.parents.size > 0;
    // An instance that was fetched is inserted too, once its key has changed.
    const isGenerated = field.generated !== undefined && (wasAdding === true || outcome !== undefined);
    const isStamped = field.autoNow === "always" || (wasAdding && field.autoNow !== undefined) || isGenerated;
    const isReturned =
      isSingle &&
      dj.release.returnsComputedValues === true &&
      (field.generated !== undefined || isExpression(before ?? null));
    if (!isBlankKey && !isRelinked && !isStamped && !isReturned && !isDatabaseDefault(before)) continue;
    const name = `${labelOf(instance, model)}.${field.attname}`;
    const read = (result: Result): Param | undefined => cellOf(pick(result), field.attname);
    if (outcome && read(outcome.result) === undefined) continue;
    const unknown = (): Value => unknownValue(resultPlaceholder(name, operation, read, field), field);
    instance.attributes.set(field.attname, resultPart(dj, operation, read, unknown));
  }
  markStored(dj, instance, operation.database);
}

function namesIn(dj: Django, given: Value | undefined): string[] | undefined {
  if (given instanceof Unknown) dj.py.assume(assumed("isNone", given.text));
  if (given === undefined || given === null || given instanceof Unknown) return undefined;
  const { items, more } = dj.py.contents(given);
  if (more !== undefined) dj.py.assume(assumed("noMoreUpdateFields"));
  return items.map(asString);
}

function updatedFields(model: Model, names: readonly string[], call: Call): Set<Field> {
  const span = call.spanOf("update_fields");
  return new Set(
    names.map((name) => {
      const field = model.field(name);
      if (!field) return refuseField("ValueError", model, name, span);
      if (field.column !== undefined && !field.primaryKey && !model.keyFields.includes(field)) return field;
      throw new Raised(
        "ValueError",
        `update_fields can't name \`${name}\`: it is a primary key, or has no column.`,
        span,
      );
    }),
  );
}

/** An instance with deferred fields saves only the others. */
function loadedNames(instance: Value, model: Model): string[] | undefined {
  const stored = model.columns.filter((field) => !field.generated);
  const loaded = stored.filter((field) => !isDeferred(instance, field));
  const names = loaded
    .filter((field) => !field.primaryKey && !model.keyFields.includes(field))
    .map(({ attname }) => attname);
  return loaded.length < stored.length && names.length > 0 ? names : undefined;
}

/** `Model.save`. */
export function saveInstance(dj: Django, self: Value, given: Call): Value {
  const call = withoutSpread(given);
  const [inserting = false, updating, using, listed] = call.bind(
    "force_insert?",
    "force_update?",
    "using?",
    "update_fields?",
  );
  if (call.args.length > 0 && dj.release.savesByKeywordOnly)
    refuseIn(dj.release, call.mistake("takes keyword arguments only", 0));
  const model = requireModel(dj, self);
  takeKeys(dj, self, heldRelations(model));
  const database = aliasOf(dj, using) ?? databaseFor(dj, model, "write", self);
  const [forceInsert, forceUpdate, stated] = [flagOf(dj, inserting), flagOf(dj, updating), namesIn(dj, listed)];
  if (forceInsert && (forceUpdate || stated?.length)) {
    throw new Raised("ValueError", "save() can't be forced to both insert and update.", call.spanOf("force_insert"));
  }
  if (stated?.length === 0) return (sendNothing(dj, { database, span: call.span }), null);
  if (stated) updatedFields(model, stated, call);
  const isCopy = dj.release.insertsDeferredCopies === true && dj.py.getAttribute(self, "pk") === null;
  const names =
    stated ?? (!forceInsert && !isCopy && database === databaseOfInstance(self) ? loadedNames(self, model) : undefined);
  callAt(call, self, "save_base", [], {
    using: database,
    force_insert: forceInsert && inserting,
    force_update: forceUpdate,
    update_fields: names ? new PySet(names) : null,
  });
  return null;
}

function forcedModels(dj: Django, model: Model, inserting: Value | undefined): Model[] {
  if (!flagOf(dj, inserting)) return [];
  const stray = (inserting instanceof Tuple ? inserting.items : []).find(
    (each) => dj.py.isSubclass(classOf(dj, model), each) === false,
  );
  if (stray !== undefined)
    throw new Raised("TypeError", `force_insert names a class that ${model.name} doesn't extend.`);
  const isForced = (ancestor: Model): boolean =>
    inserting instanceof Tuple && dj.py.isSubclass(classOf(dj, ancestor), inserting) === true;
  return [model.concrete, ...model.ancestors.filter(isForced)];
}

/** Where it fails, the instance stays unsaved, but keeps the keys that its parents' rows were given. */
function sendSave(
  dj: Django,
  self: Value,
  target: Target,
  given: Row,
  options: SaveOptions,
): Operation<{ row: Row; isNew: boolean }> {
  const { model } = given;
  let row = given;
  try {
    return asOneWrite(dj.py, model.concrete.parents.size > 0 ? "several" : "one", () =>
      send(dj, target, function* (connection) {
        const own = (row = settled(given, connection));
        return { isNew: yield* save(own, options, connection), row: own };
      }),
    );
  } catch (error) {
    const keys =
      error instanceof Raised ? model.columns.filter((field) => field.primaryKey || isParentLink(field)) : [];
    for (const { attname } of keys.filter((field) => cellOf(given, field.attname) === null)) {
      dj.py.setAttribute(self, attname, fromParam(dj, cellOf(row, attname) ?? null));
    }
    throw error;
  }
}

/** `Model.save_base`. */
export function saveRow(dj: Django, self: Value, given: Call): Value {
  const call = withoutSpread(given);
  const [raw = false, inserting, updating, using, listed] = call.bind(
    "raw?",
    "force_insert?",
    "force_update?",
    "using?",
    "update_fields?",
  );
  const model = requireModel(dj, self);
  if (dj.py.truth(raw) !== false && differsWhenRaw(dj, model))
    throw new Undecidable(
      "`save_base(raw=True)` is not followed for a model with parents, or with values that saving chooses",
    );
  const database = aliasOf(dj, using) ?? databaseFor(dj, model, "write", self);
  const names = namesIn(dj, listed);
  const options = {
    forceInsert: forcedModels(dj, model, inserting),
    forceUpdate: flagOf(dj, updating),
    updateFields: names && updatedFields(model, names, call),
  };
  const details = { instance: self, raw, using: database, update_fields: names ? new PySet(names) : null };
  sendSignal(dj, "pre_save", typeOf(self), details);
  dj.py.assume(...uncalledOverrides(typeOf(self), "model"));
  const adding = isAdding(dj, self);
  const mayInsert = options.forceInsert.length === 0 && !options.forceUpdate && !names;
  if (adding === undefined && mayInsert && dj.py.getAttribute(self, "pk") !== null) {
    dj.py.assume(assumed("savedBefore", labelOf(self, model)));
  }
  const row = prepareForSaving(dj, self, model, adding === true, options.updateFields);
  const adjustments = adjustmentsOf(self, options.updateFields ?? model.columns);
  const operation = sendSave(dj, self, { database, span: call.span, needs: needsOf([row]), adjustments }, row, options);
  const isSurelyNew = options.forceInsert.length > 0 || dj.py.getAttribute(self, "pk") === null;
  noteSaved(dj, self, model, operation, (saved) => saved.row, true);
  const created =
    outcomeOf(dj.py, operation)?.result.isNew ??
    (isSurelyNew || (adding === true && mayInsert && call.unknown("it depends on the rows", { cls: BOOL })));
  sendSignal(dj, "post_save", typeOf(self), { ...details, created });
  return null;
}
