import { paramKey } from "../../orm/expressions/identity";
import { amongRows, baseQuery, matching } from "../../orm/fetch/conditions";
import { isResult, needsOf, resolved } from "../../orm/fetch/row";
import { needsFromOutside, Sequence, withoutStatements } from "../../orm/fetch/sequence";
import type { Steps } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import { hasColumn, partsOf } from "../../orm/schema/field";
import { sourceField, targetField } from "../../orm/schema/relations";
import { setOwned } from "../../orm/writes/one-to-many";
import { type Change, planUpdate, relationRefusal } from "../../orm/writes/update";
import { type Call, List, type Members, method, typeOf, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { toParam } from "../convert";
import { asOneWrite } from "../live/atomic";
import { liveSession } from "../live/session";
import { classOf } from "../models/registry";
import { callAt, itemsOf, spreadItems, withKeywords } from "../query/arguments";
import { allItems, fetching } from "../query/fetching";
import { databaseFor, send, sendNothing, type Target, postpone } from "../query/operations";
import { QUERYSET } from "../query/state";
import { keyRow } from "./columns";
import { deleteOptions } from "./deleting";
import { forgetPrefetched, prefetchedQueryset } from "./prefetched";
import { ownerLookups, RELATION, type Relation, requireKey } from "./manager-relation";
import { asInstanceOf, referencedValue, toAssigned } from "./rows";
import { forgetRelated, isAdding } from "./state";

/** The field that the rows point at may be another than the primary key, and hold None. */
function requireTarget(dj: Django, relation: Relation, call: Call): void {
  for (const part of partsOf(targetField(relation.accessor.field)).filter(({ primaryKey }) => !primaryKey)) {
    const held = toParam(dj, referencedValue(dj, relation.instance, part));
    const message = `This ${relation.owner.name} has no \`${part.name}\`, so no row can point at it.`;
    if (held === null) throw new Raised("ValueError", message);
    if (!part.null || !isResult(held)) continue;
    send(dj, { ...writeTarget(dj, relation, call), needs: [held] }, (connection) => {
      if (resolved(held, connection) === null) throw new Raised("ValueError", message);
      return withoutStatements(null);
    });
  }
}

/**
 * A method that changes which objects are related, so that those that were prefetched no longer count.
 * `before` is where it looks for the present ones: the prefetched queryset with its filters, or else the manager.
 */
export function changing(
  dj: Django,
  run: (relation: Relation, call: Call, self: Value, before: Value) => Value,
): Value {
  return method((self, call) => {
    const relation = RELATION.of(self);
    if (relation.accessor.kind !== "genericMany") requireKey(dj, relation);
    if (relation.accessor.kind === "reverseMany") requireTarget(dj, relation, call);
    const before = prefetchedQueryset(relation.instance, relation.accessor, relation.attribute) ?? self;
    forgetRelated(dj, relation.instance, relation.attribute);
    forgetPrefetched(relation.instance, relation.accessor, relation.attribute);
    return run(relation, call, self, before);
  });
}

export function writeTarget(dj: Django, { accessor, instance }: Relation, call: Call): Target {
  return { database: databaseFor(dj, accessor.model, "write", instance), span: call.span };
}

function checkedObjects(dj: Django, { accessor: { model } }: Relation, objects: readonly Value[], call: Call): Value[] {
  return objects.map((given, index) => {
    const object = asInstanceOf(dj, given, model);
    if (dj.py.isInstance(object, classOf(dj, model)) !== false) return object;
    throw call.mistake(`takes instances of ${model.name}, not a ${typeOf(object).name}`, index);
  });
}

/** What makes an object belong to the instance. */
function ownership(dj: Django, relation: Relation): Change[] {
  return Array.from(ownerLookups(dj, relation)).flatMap(([name, value]) => {
    const field = relation.accessor.model.field(name);
    if (field && !hasColumn(field))
      throw new Raised(relationRefusal(field.model), `\`${name}\` has no column of its own to write to.`);
    return field ? [{ field, value: toAssigned(dj, field, value) }] : [];
  });
}

function requireSaved(dj: Django, objects: readonly Value[], call: Call): void {
  const unsaved = objects.findIndex((object) => isAdding(dj, object));
  if (unsaved < 0) return;
  throw new Raised(
    "ValueError",
    "This object has not been saved. Save it first, or pass bulk=False.",
    call.spanOf(unsaved),
  );
}

function add(dj: Django, relation: Relation, given: readonly Value[], isBulk: boolean, call: Call): null {
  const { model } = relation.accessor;
  const objects = checkedObjects(dj, relation, given, call);
  for (const object of objects)
    for (const [name, value] of ownerLookups(dj, relation)) dj.py.setAttribute(object, name, value);
  if (!isBulk) {
    asOneWrite(dj.py, "several", () => objects.map((object) => callAt(call, object, "save")));
    return null;
  }
  requireSaved(dj, objects, call);
  const query = matching(baseQuery(model), amongRows(objects.map((object) => keyRow(dj, object, model))));
  const changes = ownership(dj, relation);
  const needs = changes.map(({ value }) => value).filter(isResult);
  asOneWrite(dj.py, "one", () =>
    send(dj, { ...writeTarget(dj, relation, call), query, needs }, planUpdate(query, changes)),
  );
  return null;
}

/** A foreign key is set to NULL; an object of a generic relation is deleted. */
function release(
  dj: Django,
  { accessor: { kind, field } }: Relation,
  queryset: Value,
  isBulk: boolean,
  call: Call,
): null {
  if (isBulk)
    callAt(
      call,
      queryset,
      kind === "genericMany" ? "delete" : "update",
      [],
      kind === "genericMany" ? {} : { [field.name]: null },
    );
  for (const object of isBulk ? [] : itemsOf(dj, queryset)) {
    if (kind !== "genericMany") dj.py.setAttribute(object, field.name, null);
    callAt(
      call,
      object,
      kind === "genericMany" ? "delete" : "save",
      [],
      kind === "genericMany" ? {} : { update_fields: new List([field.name]) },
    );
  }
  return null;
}

/** Only the rows can tell whether objects that were fetched belong to the instance. */
function requireOwned(dj: Django, relation: Relation, objects: readonly Value[], call: Call): void {
  const { field, model } = relation.accessor;
  const own = partsOf(targetField(field)).map((part) => toParam(dj, referencedValue(dj, relation.instance, part)));
  const keys = objects.map((object) =>
    partsOf(sourceField(field)).map(({ attname }) => toParam(dj, dj.py.getAttribute(object, attname))),
  );
  send(dj, { ...writeTarget(dj, relation, call), needs: [own, ...keys].flat().filter(isResult) }, (connection) => {
    const differs = (part: Param, index: number): boolean => {
      const pair = [part, own[index] ?? null].map((each) => resolved(each, connection));
      return !pair.some((each) => each instanceof Placeholder) && new Set(pair.map(paramKey)).size > 1;
    };
    const stray = keys.findIndex((key) => key.some(differs));
    if (stray < 0) return withoutStatements(null);
    throw new Raised(
      "DoesNotExist",
      `This ${model.name} doesn't belong to the ${relation.owner.name}.`,
      call.spanOf(stray),
    );
  });
}

function remove(
  dj: Django,
  relation: Relation,
  given: readonly Value[],
  isBulk: boolean,
  call: Call,
  before: Value,
): null {
  const { py } = dj;
  const { kind } = relation.accessor;
  if (given.length === 0) return (sendNothing(dj, writeTarget(dj, relation, call)), null);
  const objects = checkedObjects(dj, relation, given, call);
  if (kind === "reverseMany") requireOwned(dj, relation, objects, call);
  const keys = new List(objects.map((object) => py.getAttribute(object, "pk")));
  return release(dj, relation, callAt(call, before, "filter", [], { pk__in: keys }), isBulk, call);
}

function replace(
  dj: Django,
  relation: Relation,
  given: readonly Value[],
  isBulk: boolean,
  call: Call,
  before: Value,
): null {
  const objects = checkedObjects(dj, relation, given, call);
  if (isBulk) requireSaved(dj, objects, call);
  const present = callAt(call, before, "all");
  // Django reads the rows before it finds that a ForeignObject can't be written.
  if (relation.accessor.field.relation?.kind === "foreignObject") allItems(dj, present, call);
  const { query, prefetches, pointsAt } = fetching(dj, QUERYSET.of(present)).selection;
  const wanted = objects.map((object) => keyRow(dj, object, query.model));
  const changes = ownership(dj, relation);
  const deletes =
    relation.accessor.kind === "genericMany" ? deleteOptions(dj, writeTarget(dj, relation, call).database) : undefined;
  const saves = isBulk ? [] : objects.map((object) => postpone(dj, () => add(dj, relation, [object], false, call)));
  const needs = [
    ...needsOf([...wanted, ...(pointsAt?.row ? [pointsAt.row] : [])]),
    ...changes.map(({ value }) => value).filter(isResult),
    ...needsFromOutside(saves.flatMap(({ operations }) => operations)),
  ];
  asOneWrite(dj.py, "several", () =>
    send(dj, { ...writeTarget(dj, relation, call), query, needs }, (connection) => {
      const sequence = new Sequence(connection);
      function* save(index: number): Steps<void> {
        for (const operation of saves[index]?.operations ?? []) yield* sequence.run(operation);
        saves[index]?.result();
      }
      const owned = {
        query,
        prefetches,
        changes,
        deletes,
        ...(pointsAt?.row && { pointsAt }),
        ...(!isBulk && { save }),
      };
      return setOwned(owned, wanted, connection);
    }),
  );
  for (const object of liveSession(dj.py) ? objects : [])
    for (const [name, value] of ownerLookups(dj, relation)) dj.py.setAttribute(object, name, value);
  return null;
}

/** The methods that write, for a reverse foreign key or a generic relation. */
export function ownerMethods(dj: Django, isRemovable: boolean): Members {
  const isBulk = (value: Value | undefined): boolean => value === undefined || dj.py.isTrue(value);
  const creating = (name: string): Value =>
    changing(dj, (relation, call, self) => {
      const manager = callAt(call, self, "db_manager", [writeTarget(dj, relation, call).database]);
      return relation.inherited(manager, name, withKeywords(call, Object.fromEntries(ownerLookups(dj, relation))));
    });
  const removing: Members = {
    remove: changing(dj, (relation, call, _, before) =>
      remove(dj, relation, spreadItems(call), isBulk(call.keywords.get("bulk")), call, before),
    ),
    clear: changing(dj, (relation, call, self) =>
      release(dj, relation, callAt(call, self, "all"), isBulk(call.bind("*", "bulk?")[1]), call),
    ),
  };
  return {
    ...(isRemovable && removing),
    add: changing(dj, (relation, call) =>
      add(dj, relation, spreadItems(call), isBulk(call.keywords.get("bulk")), call),
    ),
    set: changing(dj, (relation, call, self, before) => {
      const [given, , bulk, clears] = call.bind("objs", "*", "bulk?", "clear?");
      const objects = itemsOf(dj, given);
      if (isRemovable && !dj.py.isTrue(clears)) {
        if (!isBulk(bulk) && relation.accessor.kind !== "genericMany")
          throw new Undecidable("set() with bulk=False is not supported");
        return replace(dj, relation, objects, isBulk(bulk), call, before);
      }
      if (isRemovable) release(dj, relation, callAt(call, self, "all"), isBulk(bulk), call);
      return add(dj, relation, objects, isBulk(bulk), call);
    }),
    create: creating("create"),
    get_or_create: creating("get_or_create"),
    update_or_create: creating("update_or_create"),
  };
}
