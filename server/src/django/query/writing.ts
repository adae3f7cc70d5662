import { refuseField } from "../../orm/fetch/names";
import { hasKey, isResult, needsOf, type Row } from "../../orm/fetch/row";
import { isSliced } from "../../orm/query/query";
import { refuseCombined } from "../../orm/query/steps";
import { refuseIn } from "../../orm/releases";
import { type Field, pointsAtOne } from "../../orm/schema/field";
import { isReverse, type Model } from "../../orm/schema/model";
import { INTEGER } from "../../orm/schema/types";
import { bulkCreate, bulkUpdate, refuseInherited } from "../../orm/writes/bulk";
import { deleteMatching } from "../../orm/writes/delete-statement";
import { planDelete } from "../../orm/writes/deletion";
import type { OnConflict } from "../../orm/writes/insert";
import { type Change, planUpdate, relationRefusal } from "../../orm/writes/update";
import {
  asInteger,
  asString,
  assumed,
  type Call,
  Instance,
  INT,
  List,
  type Members,
  optional,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { blaming, Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { adjustmentOf, adjustmentsOf } from "../instances/adjustments";
import { sendDeletion, deleteOptions } from "../instances/deleting";
import { instanceModel } from "../instances/operand";
import { rowOf, toAssigned } from "../instances/rows";
import { noteSaved, prepareForSaving, takeKeys } from "../instances/saving";
import { asOneWrite } from "../live/atomic";
import { classOf } from "../models/registry";
import { callAt, flagOf, itemsOf, knownPart, withoutSpread } from "./arguments";
import { resultValue, send, targetOf } from "./operations";
import { amend, type Queryset, querysetMethod } from "./state";

/** A field that a write can set. `refusal` is what naming any other member raises. */
function storedField(model: Model, name: string, refusal: string, span: Span | undefined): Field {
  const member = name === "pk" && model.pk.keyParts ? model.pk : model.member(name);
  if (!member) return refuseField("FieldDoesNotExist", model, name, span);
  if (!isReverse(member) && member.column !== undefined) return member;
  throw new Raised(refusal, `\`${model.name}.${name}\` has no column of its own to write to.`, span);
}

function refusalOfUpdate(model: Model, name: string): string {
  const member = model.member(name);
  return member && pointsAtOne(isReverse(member) ? member.field : member) ? relationRefusal(model) : "FieldError";
}

function update(dj: Django, queryset: Queryset, call: Call): Value {
  const [keywords] = call.bind("**");
  const { query } = queryset;
  refuseCombined(query, "update");
  if (isSliced(query)) throw call.mistake("can't follow a slice");
  if (query.distinctOn.length > 0 && dj.release.refusesUpdateAfterDistinctOn) {
    refuseIn(dj.release, call.mistake("can't follow distinct() with field names"));
  }
  const changes = Array.from(keywords, ([name, value]): Change => {
    const field = storedField(query.model, name, refusalOfUpdate(query.model, name), call.keywordSpan(name));
    const span = call.spanOf(name);
    return { field, value: blaming(span, () => toAssigned(dj, field, value, span)), span };
  });
  const needs = changes.map(({ value }) => value).filter(isResult);
  const steps = planUpdate(query, changes);
  const bulk = { method: "update", fields: changes.map(({ field }) => field) } as const;
  const values = [...keywords.values()];
  const adjustments = bulk.fields.flatMap((field, index) => adjustmentOf(field, values[index]));
  const operation = asOneWrite(dj.py, "one", () =>
    send(dj, { ...targetOf(dj, queryset, call, "write"), needs, bulk, adjustments }, steps),
  );
  return resultValue(call, operation, BigInt, INT, INTEGER);
}

/** A write leaves the queryset without the rows that it had fetched. */
function forgetRows(self: Value): void {
  if (self instanceof Instance && self.attributes.has("_result_cache")) {
    amend(self, { isPrefetched: false }).attributes.set("_result_cache", null);
  }
}

function create(dj: Django, queryset: Queryset, call: Call): Value {
  const { py } = dj;
  if (call.args.length > 0) throw call.mistake("takes keyword arguments only", 0);
  const { model } = queryset.query;
  const backwards = model.reverseRelations.find(
    ({ field, name }) => field.kind === "OneToOneField" && call.keywords.has(name),
  );
  if (backwards) {
    const problem = `\`${backwards.name}\` is stored in the table of ${backwards.field.model.name}, so create() can't set it.`;
    throw new Raised("ValueError", problem, call.keywordSpan(backwards.name));
  }
  const instance = py.apply(classOf(dj, model), call);
  const { database } = targetOf(dj, queryset, call, "write");
  callAt(call, instance, "save", [], { force_insert: true, using: database });
  return instance;
}

function batchSizeOf(value: Value | undefined, call: Call): number | undefined {
  const size = value instanceof Unknown ? undefined : optional(value, asInteger);
  if (value instanceof Unknown) call.py.assume(assumed("oneBatch", value.text));
  if (size !== undefined && size <= 0)
    throw new Raised("ValueError", "batch_size is at least 1.", call.spanOf("batch_size"));
  return size;
}

function writtenFields(dj: Django, model: Model, names: Value | undefined, span: Span | undefined): Field[] {
  return (optional(names, (all) => dj.py.iterate(all)) ?? []).map((name) =>
    storedField(model, asString(name), "ValueError", span),
  );
}

function refuseKeys(model: Model, fields: readonly Field[], span: Span | undefined): void {
  const keys = [model, ...model.ancestors].flatMap(({ keyFields }) => keyFields);
  const key = fields.find((field) => keys.includes(field));
  if (key) throw new Raised("ValueError", `\`${key.name}\` is a primary key, which a bulk write can't change.`, span);
}

function conflictsOf(
  dj: Django,
  model: Model,
  call: Call,
  options: readonly (Value | undefined)[],
): OnConflict | undefined {
  const [ignoring, updating, updated, unique] = options;
  const [ignores, updates] = [flagOf(dj, ignoring), flagOf(dj, updating)];
  const refuse = (problem: string): never => {
    throw new Raised("ValueError", problem, call.spanOf("update_conflicts"));
  };
  if (ignores && updates) refuse("Conflicts are either ignored or updated, not both.");
  if (!updates) return ignores ? { kind: "ignore" } : undefined;
  const names = optional(unique, (all) => dj.py.iterate(all).map(asString)) ?? [];
  const uniqueFields = names.map((name) =>
    storedField(model, name === "pk" ? model.pk.name : name, "ValueError", call.spanOf("unique_fields")),
  );
  const update = writtenFields(dj, model, updated, call.spanOf("update_fields"));
  if (update.length === 0) refuse("update_conflicts needs update_fields: what to change in a row that exists.");
  if (uniqueFields.length === 0) refuse("update_conflicts needs unique_fields: how to tell that a row exists.");
  refuseKeys(model, update, call.spanOf("update_fields"));
  return { kind: "update", unique: uniqueFields, update };
}

function createMany(dj: Django, queryset: Queryset, call: Call): Value {
  const [objects, size, ...options] = call.bind(
    "objs",
    "batch_size?",
    "ignore_conflicts?",
    "update_conflicts?",
    "update_fields?",
    "unique_fields?",
  );
  const { model } = queryset.query;
  const batchSize = batchSizeOf(size, call);
  refuseInherited(model);
  const instances = itemsOf(dj, objects);
  const onConflict = instances.length > 0 ? conflictsOf(dj, model, call, options) : undefined;
  const rows = instances.map((instance) =>
    blaming(call.spanOf(0, "objs"), () => prepareForSaving(dj, instance, model, true)),
  );
  const isGiven = ({ attname }: Field): boolean => rows.some(({ values }) => (values.get(attname) ?? "") !== "");
  const bulk = { method: "bulk_create", fields: model.columns.filter(isGiven) } as const;
  const target = { ...targetOf(dj, queryset, call, "write"), needs: needsOf(rows), bulk };
  const operation = asOneWrite(dj.py, "several", () =>
    send(dj, target, (connection) => bulkCreate(model, rows, { batchSize, onConflict }, connection)),
  );
  instances.forEach((instance, index) => noteSaved(dj, instance, model, operation, (saved) => saved[index]));
  const { items, more } = dj.py.contents(objects);
  return new List([...items]).withMore(more);
}

function updateMany(dj: Django, queryset: Queryset, call: Call): Value {
  const [objects, names, size] = call.bind("objs", "fields", "batch_size?");
  const { query } = queryset;
  const batchSize = batchSizeOf(size, call);
  const fields = writtenFields(dj, query.model, names, call.spanOf(1, "fields"));
  if (fields.length === 0)
    throw new Raised("ValueError", "bulk_update() needs the names of fields.", call.spanOf(1, "fields"));
  refuseKeys(query.model, fields, call.spanOf(1, "fields"));
  const instances = itemsOf(dj, objects);
  const adjustments = instances.slice(0, 1).flatMap((instance) => adjustmentsOf(instance, fields));
  const bulk = { method: "bulk_update", fields } as const;
  const rows = instances.map((instance): Row => {
    if (instanceModel(dj, instance)) takeKeys(dj, instance, fields);
    return rowOf(dj, instance, query.model);
  });
  if (!rows.every((row) => hasKey(row))) {
    throw new Raised("ValueError", "bulk_update() needs instances that have a primary key.", call.spanOf(0, "objs"));
  }
  const target = { ...targetOf(dj, queryset, call, "write"), needs: needsOf(rows), bulk, adjustments };
  const operation = asOneWrite(dj.py, "several", () =>
    send(dj, target, (connection) => bulkUpdate(query, rows, fields, { batchSize }, connection)),
  );
  return resultValue(call, operation, BigInt, INT, INTEGER);
}

/** The methods that change rows. */
export function writingMethods(dj: Django): Members {
  return {
    update: querysetMethod((queryset, call, self) => {
      const count = update(dj, queryset, call.keywords.size > 0 ? knownPart(call, "field") : call);
      forgetRows(self);
      return count;
    }),
    create: querysetMethod((queryset, call) => create(dj, queryset, call)),
    bulk_create: querysetMethod((queryset, call) => createMany(dj, queryset, withoutSpread(call))),
    bulk_update: querysetMethod((queryset, call, self) => {
      if (typeOf(self).overrides("update")) dj.py.assume(assumed("usualUpdate", typeOf(self).name));
      return updateMany(dj, queryset, withoutSpread(call));
    }),
    delete: querysetMethod((queryset, call, self) => {
      withoutSpread(call).bind();
      const target = targetOf(dj, queryset, call, "write");
      const result = sendDeletion(
        dj,
        target,
        call,
        planDelete(queryset.query, deleteOptions(dj, target.database, self), queryset.prefetches),
      );
      forgetRows(self);
      return result;
    }),
    _raw_delete: querysetMethod((queryset, call) => {
      const operation = send(dj, targetOf(dj, queryset, call, "write"), (connection) =>
        deleteMatching(queryset.query, connection),
      );
      return resultValue(call, operation, BigInt, INT, INTEGER);
    }),
  };
}
