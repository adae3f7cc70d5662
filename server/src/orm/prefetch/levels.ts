import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { pythonRepr } from "../../values/repr";
import type { Connection } from "../connection";
import { DIALECTS } from "../dialects/dialects";
import { plain, q, value } from "../expressions/build";
import { paramKey } from "../expressions/identity";
import type { Lookup } from "../expressions/nodes";
import { distinct, groupBy, inSetOrder } from "../fetch/collections";
import { among, baseSelection, equals, matching } from "../fetch/conditions";
import { heldBy, type Row } from "../fetch/row";
import { fetchRows, loadedFromEach } from "../fetch/rows";
import { coerce } from "../fields/coerce";
import { toParameter } from "../fields/parameter";
import type { LookupDefinition } from "../lookups/definition";
import { comparesTuples } from "../lookups/tuples";
import type { Steps } from "../operation";
import { mapParam, type Param, Placeholder } from "../placeholder";
import { contentTypeId } from "../query/content-type";
import { isSliced, type Query } from "../query/query";
import { extra, filter, orderBy } from "../query/steps";
import type { Field, Tagging } from "../schema/field";
import type { Model } from "../schema/model";
import {
  contentTypeModel,
  genericColumns,
  reverseRelationOf,
  sourceField,
  targetField,
  valueType,
} from "../schema/relations";
import { tableName } from "../schema/table-name";
import { joined, parameter, sql } from "../sql/fragment";
import { Verdict } from "../sql/verdict";
import { type Accessor, managedSelection, type ManyToManyAccessor } from "./accessors";
import { compositeLevel } from "./composite";
import { type Level, linkedBack, type LevelSource, unordered } from "./level";
import type { Prefetch } from "./lookup";
import { ownedBy } from "./windows";

interface Loader {
  readonly connection: Connection;
  /** Fetches rows, and prefetches for them. */
  readonly load: (query: Query, prefetches: readonly Prefetch[]) => Steps<Row[]>;
}

function level(rows: Row[], rowKeys: readonly Param[], ownerKeys: readonly Param[]): Level {
  return { rows, rowKeys: rowKeys.map(paramKey), ownerKeys: ownerKeys.map(paramKey) };
}

/** Django compares the targets of foreign keys as tuples of one item. */
function keyAmong(field: Field, keys: readonly Param[]): Lookup {
  const definition: LookupDefinition = {
    name: "in",
    prepare: ({ right }) => right,
    write({ left }, writer) {
      const { connection } = writer;
      const stored = (key: Param): Param =>
        mapParam(key, (each) => toParameter(field, coerce(field, each, connection), connection));
      const present = keys.filter((key) => key !== null);
      if (present.length === 0) throw Verdict.never;
      const subject = writer.write(left);
      if (comparesTuples(writer))
        return sql`(${subject}) IN (${joined(present.map((key) => sql`(${writer.write(value(key, field))})`))})`;
      const any = joined(
        present.map((key) => sql`${subject} = ${parameter(stored(key))}`),
        " OR ",
      );
      return present.length > 1 ? sql`(${any})` : any;
    },
  };
  return { kind: "lookup", definition, left: { kind: "name", name: field.name }, right: plain(true) };
}

function* forwardLevel(
  key: Field,
  { query, fetch }: LevelSource,
  owners: readonly Row[],
  connection: Connection,
): Steps<Level> {
  const target = targetField(key);
  const keys = yield* loadedFromEach(owners, sourceField(key), connection);
  const filtered = filter(query, q([keyAmong(target, distinct(keys))]));
  const rows = yield* fetch(unordered(filtered));
  return level(rows, yield* loadedFromEach(rows, target, connection), keys);
}

/** Django converts every object id, also one whose content type is another model. */
function asKeyOf(model: Model, id: Datum, connection: Connection): Datum {
  try {
    return coerce(model.pk, id, connection);
  } catch (error) {
    if (!(error instanceof Raised)) throw error;
    throw new Raised("ValidationError", `The object id ${pythonRepr(id)} of a fetched row is no key of ${model.name}.`);
  }
}

/** The database may join an object id to a key that Python finds different, as SQLite does 2 and "02". */
function refuseUnmatchedKeys(model: Model, keys: readonly Param[], ids: readonly Param[]): void {
  if ([...keys, ...ids].some((each) => each instanceof Placeholder)) return;
  const known = new Set(ids.map(paramKey));
  if (keys.every((key) => known.has(paramKey(key)))) return;
  throw new Raised("KeyError", `A ${model.name} was fetched whose key equals none of the object ids that led to it.`);
}

function* reverseLevel(
  key: Field,
  { query, fetch }: LevelSource,
  owners: readonly Row[],
  connection: Connection,
): Steps<Level> {
  const keys = yield* loadedFromEach(owners, targetField(key), connection);
  if (key.relation?.kind === "genericRelation") {
    const stored = yield* loadedFromEach(owners, genericColumns(key).objectId, connection);
    const ids = stored.map((id) => mapParam(id, (each) => asKeyOf(key.model, each, connection)));
    const targets = yield* fetch(ownedBy(query, key.name, keys, connection));
    const targetKeys = yield* loadedFromEach(targets, key.model.pk, connection);
    refuseUnmatchedKeys(key.model, targetKeys, ids);
    return level(targets, targetKeys, ids);
  }
  const isSingle = key.kind === "OneToOneField";
  const owned = isSingle
    ? orderBy(matching(query, among(key.name, keys)), [])
    : ownedBy(query, key.name, keys, connection);
  const rows = yield* fetch(owned);
  const found = level(rows, yield* loadedFromEach(rows, sourceField(key), connection), keys);
  return linkedBack(found, key, owners);
}

function* manyToManyLevel(
  { through, backName }: ManyToManyAccessor,
  { query, fetch }: LevelSource,
  owners: readonly Row[],
  connection: Connection,
): Steps<Level> {
  const { source, model } = through;
  const keys = yield* loadedFromEach(owners, targetField(source), connection);
  const name = `_prefetch_related_val_${source.attname}`;
  const { quote } = DIALECTS[connection.vendor];
  const text = `${quote(tableName(model, connection.vendor))}.${quote(source.column ?? "")}`;
  const select = new Map([[name, { kind: "raw", sql: text, params: [] } as const]]);
  const rows = yield* fetch(extra(ownedBy(query, backName, keys, connection), { select }));
  const asKey = (cell: Param): Param => mapParam(cell, (each) => coerce(valueType(source), each, connection));
  const rowKeys = rows.map((row) => asKey(row.values.get(name) as Param));
  return level(rows, rowKeys, keys);
}

function* tagsLevel(model: Model, tagging: Tagging, owners: readonly Row[], connection: Connection): Steps<Level> {
  const { pk } = model;
  const keys = owners.map((owner) => heldBy(owner, pk));
  const rows = yield* fetchRows(tagging.tagsOf(owners[0]?.model ?? model, keys), connection);
  const asKey = (row: Row): Param =>
    mapParam(row.values.get("_prefetch_related_val") as Param, (each) => coerce(pk, each, connection));
  return level(rows, rows.map(asKey), keys);
}

function* genericManyLevel(
  field: Field,
  { query, fetch }: LevelSource,
  owners: readonly Row[],
  connection: Connection,
): Steps<Level> {
  const { contentType, objectId } = genericColumns(field);
  const model = owners[0]?.model ?? field.model;
  const keys = owners.map((owner) => heldBy(owner, model.pk));
  const type = contentTypeId(contentTypeModel(field) === field.model.concrete ? model.concrete : model);
  const condition = q([equals(`${contentType.name}__pk`, type), among(objectId.name, inSetOrder(keys))]);
  // Each content type is one alternative, which keeps its brackets even where it is the only one.
  const rows = yield* fetch(filter(query, q([q([condition], "OR")])));
  const ids = yield* loadedFromEach(rows, objectId, connection);
  const asKey = (id: Param): Param => mapParam(id, (each) => coerce(model.pk, each, connection));
  return level(rows, ids.map(asKey), keys);
}

/** The model that a value of a content type column stands for. */
export function modelWithContentType(id: Param, holder: Model, connection: Connection): Model {
  if (id instanceof Placeholder && id.provenance.kind === "contentType") return id.provenance.model;
  const { resolve } = connection;
  const isIt = (model: Model): boolean => !model.madeFor && resolve?.(contentTypeId(model)) === id;
  const model = holder.schema.models.find(isIt);
  if (!model) throw new Undecidable("the model that a GenericForeignKey points at depends on the row");
  return model;
}

function* genericLevel(
  field: Field,
  step: Prefetch,
  owners: readonly Row[],
  { connection, load }: Loader,
): Steps<Level> {
  const { contentType, objectId } = genericColumns(field);
  const types = yield* loadedFromEach(owners, contentType, connection);
  const ids = yield* loadedFromEach(owners, objectId, connection);
  const targets = types.map((type, index) => {
    const id = ids[index] ?? null;
    if (type === null || id === null) return undefined;
    const model = modelWithContentType(type, field.model, connection);
    return { model, id, key: `${model.key} ${paramKey(mapParam(id, (each) => coerce(model.pk, each, connection)))}` };
  });
  const rows: Row[] = [];
  const rowKeys: string[] = [];
  const present = targets.filter((target) => target !== undefined);
  for (const [model, group] of groupBy(present, (target) => target.model)) {
    const given = step.selections?.find(({ query }) => query.model.concrete === model.concrete);
    const { query, prefetches } = given ?? baseSelection(model);
    for (const row of yield* load(matching(query, among("pk", inSetOrder(group.map(({ id }) => id)))), prefetches)) {
      rows.push(row);
      rowKeys.push(`${model.key} ${paramKey(heldBy(row, model.pk))}`);
    }
  }
  return { rows, rowKeys, ownerKeys: targets.map((target) => target?.key ?? "") };
}

/** Whether Django goes through the rows to link them back, and so prefetches for them before they have an owner. */
function isReadEarly({ kind, field }: Accessor): boolean {
  return kind === "reverseMany" || kind === "reverseOne" || (kind === "forward" && field.kind === "OneToOneField");
}

function levelOf(accessor: Accessor, owners: readonly Row[], step: Prefetch, loader: Loader): Steps<Level> {
  const { field } = accessor;
  const { connection, load } = loader;
  if (accessor.kind === "generic") return genericLevel(field, step, owners, loader);
  if (accessor.kind === "manyToMany" && field.relation?.kind === "manyToMany" && field.relation.tagging) {
    if (step.selections)
      throw new Raised("ValueError", "django-taggit can't prefetch tags with a queryset.", step.span);
    return tagsLevel(field.model, field.relation.tagging, owners, connection);
  }
  const { query, prefetches } = step.selections?.[0] ?? managedSelection(accessor);
  const source: LevelSource = { query, fetch: (narrowed) => load(narrowed, isReadEarly(accessor) ? prefetches : []) };
  if (sourceField(field).isForRelation)
    return compositeLevel(field, accessor.kind === "forward", source, owners, connection);
  switch (accessor.kind) {
    case "forward":
      return forwardLevel(field, source, owners, connection);
    case "reverseOne":
    case "reverseMany":
      return reverseLevel(field, source, owners, connection);
    case "manyToMany":
      return manyToManyLevel(accessor, source, owners, connection);
    case "genericMany":
      return genericManyLevel(field, source, owners, connection);
  }
}

/** Fetches one relation of the owners, and gives each owner its part. */
export function* fetchRelated(
  accessor: Accessor,
  owners: readonly Row[],
  step: Prefetch,
  loader: Loader,
): Steps<Row[]> {
  const { rows, rowKeys, ownerKeys } = yield* levelOf(accessor, owners, step, loader);
  const isSingle = accessor.kind === "forward" || accessor.kind === "reverseOne" || accessor.kind === "generic";
  const given = step.selections?.[0]?.query;
  if (!isSingle && step.toAttribute === undefined && given && isSliced(given)) {
    throw new Raised("TypeError", "A Prefetch with a sliced queryset needs a to_attr.", step.span);
  }
  const { attname } = accessor.field.model.pk;
  const isGenericReverse = accessor.kind === "reverseMany" && accessor.field.relation?.kind === "genericRelation";
  if (isGenericReverse && step.toAttribute === undefined && owners.some(({ model }) => !model.field(attname))) {
    const problem = `Going back along a GenericRelation, Django reads \`${attname}\` from the wrong model. Give the Prefetch a to_attr.`;
    throw new Raised("AttributeError", problem, step.span);
  }
  const groups = groupBy(rows.entries(), ([index]) => rowKeys[index]);
  const isBackLinked = accessor.kind === "forward" && accessor.field.kind === "OneToOneField";
  const back = isBackLinked ? reverseRelationOf(accessor.field).accessor : undefined;
  owners.forEach((owner, index) => {
    const own = (groups.get(ownerKeys[index]) ?? []).map(([, row]) => row);
    owner.related.set(step.toAttribute ?? step.path, isSingle ? (own[0] ?? null) : own);
    if (back !== undefined) own[0]?.related.set(back, owner);
  });
  return rows;
}
