import { paramKey } from "../../orm/expressions/identity";
import { loadForPeers, peerValues } from "../../orm/fetch/peers";
import { cellOf, hasKey, keyOf, needsOf, newRow, resolved, type Row } from "../../orm/fetch/row";
import { deferredQuery, getRow } from "../../orm/fetch/rows";
import { Placeholder, type Param } from "../../orm/placeholder";
import type { Field, FieldType } from "../../orm/schema/field";
import { type FieldKind, isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { valueType } from "../../orm/schema/relations";
import * as python from "../../python";
import { type Class, Holder, Tuple, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { fromParam, toParam } from "../convert";
import { outcomeOf, liveSession, rowLogOf } from "../live/session";
import { cellPlaceholder, databaseFor, FROM_DATABASE, resultPart, resultPlaceholder, send } from "../query/operations";
import { peersLacking, peersOf } from "./fetch-modes";
import { type Origin, originOf } from "./origin";

/** Subclasses come before their bases. */
const PYTHON_TYPES: readonly (readonly [Class, ...FieldKind[]])[] = [
  [python.STR, "CharField", "TextField"],
  [python.BOOL, "BooleanField"],
  [python.FLOAT, "FloatField"],
  [python.UUID, "UUIDField"],
  [python.TIME, "TimeField"],
  [python.INT, "IntegerField"],
  [python.DATETIME, "DateTimeField"],
  [python.DATE, "DateField"],
  [python.DECIMAL, "DecimalField"],
  [python.TIMEDELTA, "DurationField"],
];

/** The value of a field, where the source doesn't state it. */
export function unknownValue(tag: Placeholder, field: Field, reason = FROM_DATABASE): Unknown {
  const type = valueType(field);
  const isPlain = !field.null && !type.subclasses;
  const cls = isPlain ? PYTHON_TYPES.find(([, ...kinds]) => isA(type, ...kinds))?.[0] : undefined;
  const isKey = field.primaryKey === true && tag.provenance.kind === "result";
  return new Unknown(tag.name, reason, {
    tag,
    cls,
    isPresent: isKey,
    isOptional: field.null && tag.provenance.kind === "input",
  });
}

/** A short name for an instance, to name its values by. */
export function labelOf(instance: Value, model: Model): string {
  return instance instanceof Unknown && /^[\p{L}\w.]+$/u.test(instance.text) ? instance.text : model.modelName;
}

/** A cell of the row that an instance was made from. */
export function fetchedCell(origin: Origin, name: string, label: string, type: FieldType | undefined): Placeholder {
  const { source } = origin;
  if (!source) return new Placeholder(label, { kind: "input" }, type);
  return cellPlaceholder(
    label,
    { ...source, rows: origin.loading.isRepeated && origin.lineage?.path.length === 0 ? source.peers : undefined },
    name,
    type,
  );
}

export function isDeferred(instance: Value, field: Field): boolean {
  if (instance instanceof Holder && instance.attributes.has(field.attname)) return false;
  if (!(instance instanceof Unknown)) return true;
  const loading = originOf(instance)?.loading;
  if (loading?.wholeRowsOf?.columns.some((column) => column === field)) return false;
  const fields = loading?.shape?.()?.fields;
  return fields !== undefined && !fields.has(field);
}

/** The instance as far as finding its row takes. */
export function keyRow(dj: Django, instance: Value, model: Model): Row {
  const part = ({ attname }: Field) => [attname, toParam(dj, dj.py.getAttribute(instance, attname))] as const;
  return newRow(model, model.keyFields.map(part));
}

/** Django asks `refresh_from_db()`, which a model may override. */
function loadNow(dj: Django, instance: python.Instance, model: Model, field: Field): Value {
  const { py } = dj;
  const peers = peersLacking(instance, (peer) => isDeferred(peer, field));
  if (!peers) {
    py.callMethod(instance, "refresh_from_db", [], new Map([["fields", new python.List([field.attname])]]));
    rowLogOf(py)?.loaded(instance, field.attname);
    return instance.attributes.get(field.attname) ?? null;
  }
  const keys = peers.map((peer) => toParam(dj, py.getAttribute(peer, "pk")));
  const operation = send(dj, { database: databaseFor(dj, model, "read", instance) }, (connection) =>
    loadForPeers(field, keys, connection),
  );
  const rows = new Map(outcomeOf(py, operation)?.result.map((row) => [paramKey(cellOf(row, "pk") ?? null), row]));
  peers.forEach((peer, at) =>
    py.setAttribute(
      peer,
      field.attname,
      fromParam(dj, cellOf(rows.get(paramKey(keys[at] ?? null)), field.attname) ?? null),
    ),
  );
  return instance.attributes.get(field.attname) ?? null;
}

function loadDeferred(dj: Django, instance: Value, model: Model, field: Field): Value {
  const row = keyRow(dj, instance, model);
  if (!hasKey(row) && (field.generated || dj.release.refusesUnsavedDeferred))
    throw new Raised("AttributeError", `\`${field.name}\` has no value until the ${model.name} is saved.`);
  const query = deferredQuery(row, field);
  const peers = peersOf(instance, model, field.name, model.pk);
  if (instance instanceof python.Instance && liveSession(dj.py)) return loadNow(dj, instance, model, field);
  const completes = peers ? undefined : originOf(instance)?.lacking(field.name);
  if (peers && model.pk.keyParts)
    throw new Undecidable("FETCH_PEERS is not supported for a deferred field beside a composite key");
  const needs = peers && [...needsOf([row]), peers.values];
  const target = { database: databaseFor(dj, model, "read", instance), query, completes, needs };
  const operation = send(dj, target, function* (connection) {
    const own = resolved(keyOf(row)[0] ?? null, connection);
    const keys = peers && peerValues(peers, own, connection);
    if (!keys) return yield* getRow(query, connection);
    return (yield* loadForPeers(field, keys, connection)).find(
      (each) => paramKey(cellOf(each, "pk") ?? null) === paramKey(own),
    );
  });
  const name = `${labelOf(instance, model)}.${field.attname}`;
  const read = (found: Row | undefined): Param | undefined => cellOf(found, field.attname);
  const value = resultPart(dj, operation, read, () =>
    unknownValue(resultPlaceholder(name, operation, read, field), field),
  );
  if (instance instanceof Holder) instance.attributes.set(field.attname, value);
  return value;
}

/** The value of a column that the instance has no attribute for. */
export function readColumn(dj: Django, instance: Value, model: Model, field: Field): Value {
  const { py } = dj;
  if (field.keyParts) return new Tuple(model.keyFields.map(({ attname }) => py.getAttribute(instance, attname)));
  const origin = originOf(instance);
  const known = origin?.loading.known?.get(field.attname);
  if (known !== undefined) return known;
  const link = model.linkRepeating(field);
  if (link && (!origin?.source || isDeferred(instance, field))) {
    const key = py.getAttribute(instance, link.attname);
    // Once it has been read, it no longer counts as deferred.
    if (instance instanceof python.Instance && liveSession(py)) instance.attributes.set(field.attname, key);
    return key;
  }
  if (!(instance instanceof Unknown) || isDeferred(instance, field)) return loadDeferred(dj, instance, model, field);
  if (origin?.source)
    return unknownValue(
      fetchedCell(origin, field.attname, `${labelOf(instance, model)}.${field.attname}`, field),
      field,
    );
  const value = unknownValue(
    new Placeholder(`${instance.text}.${field.attname}`, { kind: "input" }, field),
    field,
    instance.reason,
  );
  // The key of an instance that is handed in is `None` until it is saved.
  return value.with({
    from: { owner: instance, attribute: field.attname },
    cls: field.primaryKey && !origin ? undefined : value.cls,
    isPresent: field.primaryKey === true && origin !== undefined,
  });
}
