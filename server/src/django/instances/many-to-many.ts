import type { Connection } from "../../orm/connection";
import { type Assigned, isResult, resolved } from "../../orm/fetch/row";
import { needsFromOutside } from "../../orm/fetch/sequence";
import type { Steps } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import type { ManyToManyAccessor } from "../../orm/prefetch/accessors";
import { targetField } from "../../orm/schema/relations";
import { addLinks, type Links, removeLinks, setLinks } from "../../orm/writes/many-to-many";
import {
  asString,
  assumed,
  Call,
  mappingOf,
  type Members,
  method,
  optional,
  PySet,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { fromParam, toParam, valueOrResult } from "../convert";
import { asOneWrite } from "../live/atomic";
import { liveSession, rowLogOf } from "../live/session";
import { baseManager } from "../models/managers";
import { classOf } from "../models/registry";
import { callAt, itemsOf, spreadItems } from "../query/arguments";
import { databaseFor, send, postpone } from "../query/operations";
import { QUERYSET } from "../query/state";
import { hasReceivers, sendSignal } from "../utils/signals";
import { deleteOptions } from "./deleting";
import { instanceModel } from "./operand";
import { changing, writeTarget } from "./one-to-many";
import { prefetchedRows } from "./prefetched";
import { RELATION, type Relation } from "./manager-relation";
import { loadedWith } from "./relations";
import { referencedValue, rowOf } from "./rows";
import { instanceState } from "./state";

type Work = (links: Links, targets: readonly Param[], connection: Connection) => Steps<void>;

const accessorOf = (relation: Relation): ManyToManyAccessor => relation.accessor as ManyToManyAccessor;

function refuseAcrossDatabases(dj: Django, instance: Value, object: Value, span: Span | undefined): void {
  const [own, other] = [instance, object].map((each) => instanceState(dj, each).attributes.get("db"));
  const hasRouters = dj.py.truth(dj.settings.get("DATABASE_ROUTERS") ?? null) !== false;
  if (own === other || own instanceof Unknown || other instanceof Unknown || hasRouters) return;
  throw new Raised("ValueError", "The two objects have to be saved in the same database, or fetched from it.", span);
}

/** An object, or its key, as the value that the through table holds for it. */
function targetKey(dj: Django, relation: Relation, object: Value, call: Call, index: number): Param {
  const { model, through } = accessorOf(relation);
  const given = instanceModel(dj, object);
  if (!given) {
    const param = toParam(dj, object);
    return param instanceof Placeholder ? param.typed(targetField(through.target)) : param;
  }
  if (dj.py.isInstance(object, classOf(dj, model)) === false) {
    throw call.mistake(`takes instances of ${model.name} or their keys, not a ${typeOf(object).name}`, index);
  }
  const key = referencedValue(dj, object, targetField(through.target));
  if (key === null) throw new Raised("ValueError", `This ${given.name} has to be saved first.`, call.spanOf(index));
  return toParam(dj, key);
}

/** The values of a new row of the through model, apart from its two keys. */
function linkDefaults(
  dj: Django,
  { through: { model } }: ManyToManyAccessor,
  given: Value | undefined,
): Map<string, Assigned> {
  const { py } = dj;
  const stated = optional(given, (each) => mappingOf(py, each));
  const keywords = stated
    ?.entries()
    .map(([name, value]) => [asString(name), value instanceof Unknown ? value : valueOrResult(dj, value)] as const);
  const moreKeywords = stated?.more instanceof Unknown ? stated.more : undefined;
  return rowOf(dj, py.apply(classOf(dj, model), new Call(py, [], new Map(keywords), { moreKeywords }))).values;
}

/** `present` is the manager, or a queryset of the related objects. */
function change(
  dj: Django,
  relation: Relation,
  self: Value,
  call: Call,
  objects: readonly Value[],
  work: Work,
  present = self,
): null {
  const accessor = accessorOf(relation);
  const { source, model } = accessor.through;
  const targets = objects.map((object, index) => targetKey(dj, relation, object, call, index));
  for (const [index, object] of work === removeLinks ? [] : objects.entries()) {
    if (instanceModel(dj, object)) refuseAcrossDatabases(dj, relation.instance, object, call.spanOf(index));
  }
  const announces = hasReceivers(dj, "m2m_changed", classOf(dj, model));
  const isLive = liveSession(dj.py) !== undefined;
  if (announces && !isLive) dj.py.assume(assumed("quietLinkReceivers"));
  const database = databaseFor(dj, model, "write", relation.instance);
  const announce = (action: string, keys: readonly Param[] | undefined): void =>
    sendSignal(dj, "m2m_changed", classOf(dj, model), {
      action,
      instance: relation.instance,
      reverse: relation.attribute !== accessor.field.name,
      model: classOf(dj, accessor.model),
      pk_set: keys ? new PySet(keys.map((key) => fromParam(dj, key))) : null,
      using: database,
    });
  const makeDefaults = (): Map<string, Assigned> => linkDefaults(dj, accessor, call.keywords.get("through_defaults"));
  const shared = isLive ? undefined : makeDefaults();
  const links: Links = {
    ...deleteOptions(dj, database),
    accessor,
    announces,
    announce: announces && isLive ? announce : undefined,
    key: toParam(dj, referencedValue(dj, relation.instance, targetField(source))),
    related: QUERYSET.of(present === self ? callAt(call, self, "get_queryset") : present).query,
    visible: QUERYSET.of(relation.inherited(self, "get_queryset", new Call(dj.py))).query,
    defaults: () => shared ?? makeDefaults(),
  };
  const needs = [links.key, ...targets, ...(shared?.values() ?? [])].filter(isResult);
  asOneWrite(dj.py, "several", () =>
    send(dj, { database, span: call.span, query: links.related, needs }, (connection) =>
      work(links, targets, connection),
    ),
  );
  return null;
}

function* replaceLinks(links: Links, targets: readonly Param[], connection: Connection): Steps<void> {
  yield* removeLinks(links, undefined, connection);
  yield* addLinks(links, targets, connection);
}

/** With Django's plain manager, the links alone tell how many objects there are. */
export function linkCounters(dj: Django): Members {
  const counter = (name: string): Value =>
    method((self, call) => {
      const relation = RELATION.of(self);
      const { instance, owner, attribute } = relation;
      const { model, source, target } = accessorOf(relation).through;
      const isEnforced = target.relation?.kind === "foreignKey" && target.relation.enforced !== false;
      const loaded =
        prefetchedRows(instance, relation.accessor, attribute) ?? loadedWith(dj, instance, owner, attribute);
      if (!isEnforced || loaded !== undefined) return relation.inherited(self, name, call);
      const links = callAt(call, baseManager(dj, model), "using", [databaseFor(dj, model, "read", instance)]);
      const lookups = {
        [source.name]: referencedValue(dj, instance, targetField(source)),
        ...(target.null && { [`${target.name}__isnull`]: false }),
      };
      const result = dj.py.apply(dj.py.getAttribute(callAt(call, links, "filter", [], lookups), name), call);
      rowLogOf(dj.py)?.loaded(instance, attribute);
      return result;
    });
  return { count: counter("count"), exists: counter("exists") };
}

/** The methods that write, for a many-to-many relation. */
export function linkMethods(dj: Django): Members {
  const { py } = dj;
  const creating = (name: string): Value =>
    changing(dj, (relation, call, self) => {
      const keywords = new Map([...call.keywords].filter(([key]) => key !== "through_defaults"));
      const manager = callAt(call, self, "db_manager", [writeTarget(dj, relation, call).database]);
      const result = relation.inherited(manager, name, new Call(py, call.args, keywords, call.site));
      const [object = null, isNew = true] = name === "create" ? [result] : py.iterate(result);
      const condition = toParam(dj, isNew);
      const linking = postpone(dj, () => change(dj, relation, self, call, [object], addLinks));
      const needs = [...needsFromOutside(linking.operations), ...[condition].filter(isResult)];
      send(dj, { ...writeTarget(dj, relation, call), needs }, function* (connection) {
        if (resolved(condition, connection) !== true) return;
        for (const operation of linking.operations) yield* operation.steps(connection);
        linking.result();
      });
      return result;
    });
  return {
    add: changing(dj, (relation, call, self) => change(dj, relation, self, call, spreadItems(call), addLinks)),
    remove: changing(dj, (relation, call, self) => change(dj, relation, self, call, spreadItems(call), removeLinks)),
    clear: changing(dj, (relation, call, self) =>
      change(dj, relation, self, call, call.bind(), (links, _, connection) =>
        removeLinks(links, undefined, connection),
      ),
    ),
    set: changing(dj, (relation, call, self, before) => {
      const [objects, , clears] = call.bind("objs", "*", "clear?", "through_defaults?");
      return change(
        dj,
        relation,
        self,
        call,
        itemsOf(dj, objects),
        py.isTrue(clears) ? replaceLinks : setLinks,
        dj.release.setsLinksAfresh ? self : before,
      );
    }),
    create: creating("create"),
    get_or_create: creating("get_or_create"),
    update_or_create: creating("update_or_create"),
  };
}
