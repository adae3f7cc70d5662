import { paramKey } from "../../orm/expressions/identity";
import { groupBy } from "../../orm/fetch/collections";
import { baseSelection, equals, matching } from "../../orm/fetch/conditions";
import { fetchForPeers, peerValues } from "../../orm/fetch/peers";
import { fetchOne } from "../../orm/fetch/reads";
import { isResult, needsOf, resolved, settled, type Row } from "../../orm/fetch/row";
import type { Steps } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import { type Accessor, accessorNamed, holdsMany, managedSelection } from "../../orm/prefetch/accessors";
import { modelWithContentType } from "../../orm/prefetch/levels";
import { contentTypesFor, destinationOf, type Prefetch } from "../../orm/prefetch/lookup";
import { prefetch } from "../../orm/prefetch/prefetch";
import { contentTypeId } from "../../orm/query/content-type";
import type { Field } from "../../orm/schema/field";
import { isParentLink, type Model } from "../../orm/schema/model";
import { alongKey, genericColumns, joinedPairs, reverseRelationOf, targetField } from "../../orm/schema/relations";
import { assumed, Instance, List, typeOf, Unknown, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { toParam } from "../convert";
import { outcomeOf, liveSession, rowLogOf } from "../live/session";
import { classOf } from "../models/registry";
import { contentTypeOf } from "../query/content-types";
import { loadingOf } from "../query/items";
import { databaseFor, FROM_DATABASE, send } from "../query/operations";
import { isDeferred, labelOf } from "./columns";
import { peersLacking, peersOf } from "./fetch-modes";
import { InstanceMaker, fetchedBy, keepBothWays } from "./fetched";
import { fetchJoined } from "./foreign-object";
import { instanceModel } from "./operand";
import { fetchedInstance, isHandedIn, type Loading, Origin, originOf } from "./origin";
import { prefetchedRows } from "./prefetched";
import { asInstanceOf, referencedValue, rowOf } from "./rows";
import {
  databaseOfInstance,
  fetchModeOf,
  forgetRelated,
  instanceState,
  keepRelated,
  keptRelated,
  notePrefetched,
  originsFor,
} from "./state";

type Single = Accessor & { readonly kind: "forward" | "reverseOne" };

/** The object under an attribute, or each of the objects, where it was fetched along with the instance. */
export function loadedWith(dj: Django, instance: Value, model: Model, attribute: string): Value | undefined {
  for (const origin of originsFor(instance, attribute)) {
    const known = origin.loading.known?.get(attribute);
    if (known !== undefined) return known;
    const prefetched = origin.prefetched(attribute);
    const shape = origin.loading.isAlone ? undefined : origin.loading.shape?.()?.related.get(attribute);
    const accessor = (prefetched ?? shape) && accessorNamed(model, prefetched?.accessor ?? attribute);
    if (!accessor && !shape) continue;
    const related = shape?.model ?? (accessor?.kind === "generic" ? undefined : accessor?.model);
    const text = `${labelOf(instance, model)}.${attribute}`;
    if (!related) return new Unknown(text, FROM_DATABASE);
    const selected = prefetched?.selection && loadingOf(dj, prefetched.selection.query);
    const isBackLinked = accessor?.kind === "reverseMany" || accessor?.kind === "reverseOne";
    const isManaged = !shape && !prefetched?.selection && accessor !== undefined && accessor.kind !== "generic";
    const loading: Loading = {
      ...(shape ? { shape: () => shape } : selected),
      prefetches: prefetched && [...(isManaged ? managedSelection(accessor).prefetches : []), ...prefetched.further],
      known: new Map(isBackLinked ? [[accessor.field.name, instance]] : []),
      isRepeated: accessor && holdsMany(accessor) ? true : undefined,
    };
    const object = fetchedInstance(dj, related, origin.within(attribute, loading), text);
    return object.with(
      accessor?.kind === "reverseOne"
        ? { mayBeMissing: true }
        : { isPresent: !accessor?.field.null || holdsMany(accessor) },
    );
  }
  return undefined;
}

/** What a Prefetch's `to_attr` holds. */
export function prefetchedAttribute(dj: Django, instance: Value, model: Model, attribute: string): Value | undefined {
  const name = originsFor(instance, attribute).flatMap((origin) => origin.prefetched(attribute) ?? [])[0]?.accessor;
  const accessor = name === undefined ? undefined : accessorNamed(model, name);
  const item = accessor && loadedWith(dj, instance, model, attribute);
  return accessor && holdsMany(accessor) ? new List().withMore(item) : item;
}

/** The objects of a relation that a live database has prefetched, under its own name or under a `to_attr`. */
function heldUnder(
  instance: Instance,
  accessor: Accessor,
  attribute: string,
  lookup: Prefetch | undefined,
): Value | undefined {
  return lookup?.path.split("__")[0] === attribute
    ? prefetchedRows(instance, accessor, attribute)
    : instance.attributes.get(attribute);
}

/** `prefetch_related_objects()`. */
export function prefetchOnto(
  dj: Django,
  instances: readonly Value[],
  prefetches: readonly Prefetch[],
  span?: Span,
): void {
  const rows = instances.map((instance) => rowToPrefetchFor(dj, instance, prefetches));
  const [model, first = null] = [rows[0]?.model, instances[0]];
  if (!model) return;
  const database = databaseFor(dj, model, "read", first);
  const needs = [...needsOf(rows), ...contentTypesFor(model, prefetches)];
  const operation = send(dj, { database, needs, span }, function* (connection) {
    const loaded = rows.map((row) => settled(row, connection));
    yield* prefetch(loaded, prefetches, connection);
    return loaded;
  });
  const outcome = outcomeOf(dj.py, operation);
  const maker = new InstanceMaker(dj, { database, prefetches, fetchMode: fetchModeOf(first) });
  if (outcome) for (const row of outcome.result) maker.instanceOf(row);
  else
    instances.forEach((instance, at) =>
      notePrefetched(
        dj,
        instance,
        Origin.of(operation, (loaded) => loaded[at], { prefetches }),
      ),
    );
}

/** An instance with the related objects that it has loaded already, as far as some lookups lead. */
export function rowToPrefetchFor(dj: Django, instance: Value, lookups: readonly Prefetch[]): Row {
  const row = rowOf(dj, instance);
  for (const [attribute = "", group] of groupBy(lookups, (each) => destinationOf(each)[0])) {
    const accessor = accessorNamed(row.model, group[0].path.split("__")[0] ?? "");
    const keyAttribute = accessor?.kind === "forward" ? accessor.field.attname : undefined;
    const kept = accessor && keptRelated(instance, attribute, keyAttribute);
    const related = kept === undefined ? accessor && loadedWith(dj, instance, row.model, attribute) : kept;
    const further = group
      .filter(({ path }) => path.includes("__"))
      .map((each) => ({ ...each, path: each.path.replace(/^.*?__/, "") }));
    const held = accessor && instance instanceof Instance && heldUnder(instance, accessor, attribute, group[0]);
    if (held instanceof List)
      row.related.set(
        attribute,
        held.items.map((each) => rowToPrefetchFor(dj, each, further)),
      );
    else if (related === null && liveSession(dj.py)) row.related.set(attribute, null);
    if (!accessor || related === undefined || !instanceModel(dj, related)) continue;
    if (holdsMany(accessor) && further.length > 0) dj.py.assume(assumed("oneRelatedObject", attribute));
    const loaded = rowToPrefetchFor(dj, related, further);
    row.related.set(attribute, holdsMany(accessor) ? [loaded] : loaded);
  }
  return row;
}

function missing(model: Model, attribute: string): Raised {
  return new Raised("RelatedObjectDoesNotExist", `This ${model.name} has no \`${attribute}\`.`);
}

function fetchSingle(
  dj: Django,
  instance: Value,
  owner: Model,
  accessor: Single,
  attribute: string,
  key: Value,
): Value {
  const { kind, field, model } = accessor;
  const isForward = kind === "forward";
  const back = isForward && field.kind === "OneToOneField" ? reverseRelationOf(field).accessor : undefined;
  const known = new Map<string, Value>(
    isForward
      ? [[targetField(field).attname, key]]
      : [
          [field.attname, key],
          [field.name, instance],
        ],
  );
  if (back !== undefined) known.set(back, instance);
  const isPresent = !isForward || !field.null || !(key instanceof Unknown);
  if (isHandedIn(instance) && key instanceof Unknown) {
    const facts = {
      cls: classOf(dj, model),
      isPresent,
      mayBeMissing: !isForward,
      tag: new Origin(undefined, { known }),
      from: { owner: instance, attribute },
    };
    dj.py.tracer?.note([assumed("relationLoaded", instance.text, attribute)]);
    return instance.derive(`${instance.text}.${attribute}`, facts);
  }
  const param = toParam(dj, key);
  const { query: start, prefetches } = baseSelection(model);
  const query = matching(start, equals(isForward ? targetField(field).name : field.attname, param));
  const origin = originOf(instance);
  const peers = peersOf(instance, owner, attribute, isForward ? field : targetField(field));
  const keyAttribute = isForward ? field.attname : undefined;
  const together = peersLacking(instance, (peer) => keptRelated(peer, attribute, keyAttribute) === undefined);
  if (together) {
    prefetchOnto(dj, together, [{ path: attribute }]);
    return keptRelated(instance, attribute, keyAttribute) ?? null;
  }
  const isLive = liveSession(dj.py) !== undefined;
  const completes = peers ? undefined : origin?.lacking(attribute);
  const needs = [param, peers?.values].filter(isResult);
  const target = { database: databaseFor(dj, model, "read", instance), query, needs, completes };
  // The instance's own object comes first, and then those of its peers.
  const operation = send(dj, target, function* (connection): Steps<(Row | undefined)[]> {
    const own = resolved(param, connection);
    if (own === null) return [];
    const keys = peers && peerValues(peers, own, connection);
    if (keys) {
      const rows = yield* fetchForPeers(peers, keys, attribute, connection);
      const place = keys.map(paramKey).indexOf(paramKey(own));
      if (!isForward && !rows[place]) throw missing(owner, attribute);
      return [...rows.splice(place, 1), ...rows];
    }
    try {
      return [yield* fetchOne({ query, prefetches }, connection)];
    } catch (error) {
      if (isForward || !(error instanceof Raised) || error.type !== "DoesNotExist") throw error;
      // That there is none is kept too.
      if (isLive) return [];
      throw missing(owner, attribute);
    }
  });
  rowLogOf(dj.py)?.loaded(instance, attribute);
  const fetched = fetchedBy(dj, operation, ([row]) => row, fetchModeOf(instance));
  if (fetched !== undefined) return keepBothWays(dj, instance, accessor, attribute, fetched);
  const { isRepeated, fetchMode } = origin?.loading ?? {};
  const { source, loading } = Origin.of(operation, ([row]) => row, { known, prefetches, isRepeated, fetchMode });
  const text = `${labelOf(instance, owner)}.${attribute}`;
  return fetchedInstance(dj, model, new Origin(source, loading, completes), text).with({
    isPresent,
    mayBeMissing: !isForward,
  });
}

/** A parent's instance is made from the child's own values. */
function asParent(dj: Django, instance: Value, parent: Model): Value | undefined {
  if (parent.columns.some((field) => isDeferred(instance, field))) return undefined;
  const known = new Map(parent.columns.map(({ attname }) => [attname, dj.py.getAttribute(instance, attname)]));
  if (!liveSession(dj.py) || instance instanceof Unknown)
    return fetchedInstance(dj, parent, new Origin(originOf(instance)?.source, { known }));
  const made = dj.py.call(classOf(dj, parent), [], known);
  for (const name of ["adding", "db"])
    instanceState(dj, made).attributes.set(name, instanceState(dj, instance).attributes.get(name) ?? null);
  return made;
}

export function readSingle(dj: Django, instance: Value, model: Model, accessor: Single, attribute: string): Value {
  const { kind, field } = accessor;
  const keyAttribute = kind === "forward" ? field.attname : undefined;
  rowLogOf(dj.py)?.reads.push({ instance, attribute });
  const kept = keptRelated(instance, attribute, keyAttribute);
  const isRepointed =
    keyAttribute !== undefined && instance instanceof Unknown && instance.attributes.has(keyAttribute);
  let related = kept === undefined && !isRepointed ? loadedWith(dj, instance, model, attribute) : kept;
  if (related === undefined && kind === "forward" && isParentLink(field)) {
    // Django reads the link's key first, which loads it if it is deferred.
    if (isDeferred(instance, field)) dj.py.getAttribute(instance, field.attname);
    related = asParent(dj, instance, accessor.model);
  }
  if (related === undefined && field.relation?.kind === "foreignObject")
    related = fetchJoined(dj, instance, model, field);
  if (related === undefined) {
    const key =
      keyAttribute === undefined
        ? referencedValue(dj, instance, targetField(field))
        : dj.py.getAttribute(instance, keyAttribute);
    related = key === null ? null : fetchSingle(dj, instance, model, accessor, attribute, key);
  }
  if (related === null && (kind === "reverseOne" || !field.null)) throw missing(model, attribute);
  return kept === undefined ? keepRelated(dj, instance, attribute, related, keyAttribute) : related;
}

export function readGeneric(dj: Django, instance: Value, model: Model, field: Field): Value {
  const { contentType, objectId } = genericColumns(field);
  rowLogOf(dj.py)?.reads.push({ instance, attribute: field.name });
  const kept = keptRelated(instance, field.name, objectId.attname) ?? loadedWith(dj, instance, model, field.name);
  if (kept !== undefined) return kept;
  const [type = null, id = null] = [contentType, objectId].map(({ attname }): Param =>
    toParam(dj, dj.py.getAttribute(instance, attname)),
  );
  if (type === null) return null;
  const text = `${labelOf(instance, model)}.${field.name}`;
  if (isHandedIn(instance)) return instance.derive(text, { from: { owner: instance, attribute: field.name } });

  const candidates = model.schema.models.filter(({ madeFor }) => !madeFor).map(contentTypeId);
  const target = {
    database: databaseOfInstance(instance) ?? "default",
    completes: originOf(instance)?.lacking(field.name),
  };
  const operation = send(dj, { ...target, needs: [...[type].filter(isResult), ...candidates] }, function* (connection) {
    const related = modelWithContentType(resolved(type, connection), model, connection);
    try {
      const { query, prefetches } = baseSelection(related);
      return yield* fetchOne({ query: matching(query, equals("pk", id)), prefetches }, connection);
    } catch (error) {
      if (error instanceof Raised && error.type === "DoesNotExist") return undefined;
      throw error;
    }
  });
  rowLogOf(dj.py)?.loaded(instance, field.name);
  const fetched = fetchedBy(dj, operation, (row) => row);
  if (fetched !== undefined) return keepRelated(dj, instance, field.name, fetched, objectId.attname);
  const stated =
    type instanceof Placeholder && type.provenance.kind === "contentType" ? type.provenance.model : undefined;
  const related =
    stated &&
    fetchedInstance(
      dj,
      stated,
      Origin.of(operation, (row) => row, {}),
      text,
    ).with({ isPresent: false });
  return keepRelated(dj, instance, field.name, related ?? new Unknown(text, FROM_DATABASE), objectId.attname);
}

function checked(dj: Django, value: Value, accessor: Single, attribute: string): Value {
  const related = asInstanceOf(dj, value, accessor.model);
  if (related instanceof Unknown || dj.py.isInstance(related, classOf(dj, accessor.model.concrete)) !== false)
    return related;
  const advice =
    accessor.kind === "forward" && !instanceModel(dj, value) ? ` For a key, assign \`${accessor.field.attname}\`.` : "";
  throw new Raised(
    "ValueError",
    `\`${attribute}\` holds a ${accessor.model.name}, not a ${typeOf(value).name}.${advice}`,
  );
}

/** Two objects that are linked settle on a database. */
function shareDatabase(dj: Django, instance: Value, related: Value): void {
  const database = databaseOfInstance(related) ?? databaseOfInstance(instance) ?? "default";
  for (const { attributes } of [instanceState(dj, instance), instanceState(dj, related)]) {
    if (attributes.get("db") === null) attributes.set("db", database);
  }
}

export function writeSingle(dj: Django, instance: Value, accessor: Single, attribute: string, value: Value): void {
  const { py } = dj;
  const { kind, field } = accessor;
  const related = value === null ? null : checked(dj, value, accessor, attribute);
  if (kind === "reverseOne") {
    if (related === null) {
      const former = keptRelated(instance, attribute);
      if (former !== undefined && former !== null) py.setAttribute(former, field.name, null);
      forgetRelated(dj, instance, attribute);
      return;
    }
    py.setAttribute(related, field.name, instance);
  } else {
    for (const [near, far] of joinedPairs(alongKey(field)))
      py.setAttribute(instance, near.attname, related === null ? null : referencedValue(dj, related, far));
    if (related !== null) shareDatabase(dj, instance, related);
    const back = field.kind === "OneToOneField" ? reverseRelationOf(field).accessor : undefined;
    if (related !== null && back !== undefined) keepRelated(dj, related, back, instance);
  }
  keepRelated(dj, instance, attribute, related, kind === "forward" ? field.attname : undefined);
}

export function writeGeneric(dj: Django, instance: Value, field: Field, value: Value): void {
  const { py } = dj;
  const { contentType, objectId } = genericColumns(field);
  const model = instanceModel(dj, value);
  const isConcrete = field.relation?.kind === "genericForeignKey" && field.relation.forConcreteModel;
  const unknownType = value instanceof Unknown ? new Unknown(`content type of ${value.text}`, value.reason) : null;
  py.setAttribute(
    instance,
    contentType.name,
    model ? contentTypeOf(dj, isConcrete ? model.concrete : model) : unknownType,
  );
  py.setAttribute(instance, objectId.attname, value === null ? null : py.getAttribute(value, "pk"));
  keepRelated(dj, instance, field.name, value, objectId.attname);
}
