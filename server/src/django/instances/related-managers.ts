import { emptyWithoutKey } from "../../orm/lookups/late-none";
import { partsOf } from "../../orm/schema/field";
import { targetField } from "../../orm/schema/relations";
import {
  asString,
  assumed,
  type Call,
  type Class,
  Holder,
  Instance,
  List,
  type Members,
  method,
  nativeClass,
  Super,
  typeOf,
  type Value,
} from "../../python";
import { Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { fieldObject } from "../fields/types";
import { liveSession, rowLogOf } from "../live/session";
import { defaultManager } from "../models/managers";
import { classOf } from "../models/registry";
import { callAt } from "../query/arguments";
import { managerClass } from "../query/manager";
import { querysetGiven } from "../query/prefetch-arguments";
import { awaitableTwins } from "../query/queryset";
import { amend, QUERYSET } from "../query/state";
import { unmodelled } from "../unmodelled";
import { linkCounters, linkMethods } from "./many-to-many";
import { instanceModel } from "./operand";
import { ownerMethods } from "./one-to-many";
import { prefetchedQueryset } from "./prefetched";
import { type ManyAccessor, ownerLookups, type Relation, RELATION, requireKey } from "./manager-relation";
import { loadedWith } from "./relations";
import { referencedValue } from "./rows";
import { fetchModeOf, originsFor } from "./state";

/** The instance's objects among those of `among`, or else of the manager that this one extends. */
function relatedQueryset(dj: Django, self: Value, call: Call, among?: Value): Value {
  const relation = RELATION.of(self);
  const { instance, owner, accessor, attribute } = relation;
  const { kind, field } = accessor;
  if (kind === "reverseMany") requireKey(dj, relation);
  const item = loadedWith(dj, instance, owner, attribute);
  const prefetched =
    among === undefined && liveSession(dj.py) ? prefetchedQueryset(instance, accessor, attribute) : undefined;
  if (prefetched !== undefined) {
    rowLogOf(dj.py)?.reads.push({ instance, attribute });
    return prefetched;
  }
  if (instance instanceof Holder && instance.attributes.has("_prefetched_objects_cache") && !liveSession(dj.py)) {
    dj.py.assume(assumed("notPrefetched", attribute));
  }
  const given = originsFor(instance, attribute).flatMap((origin) => origin.prefetched(attribute)?.selection ?? []);
  const start = among ?? querysetGiven(given[0]) ?? relation.inherited(self, "get_queryset", call);
  const shared = callAt(call, start, "all");
  amend(shared, {
    fetchMode: fetchModeOf(instance),
    sticky: kind === "manyToMany",
    owner: { instance, key: kind === "reverseMany" ? field : undefined },
  });
  const isOrphan =
    kind === "reverseMany" && partsOf(targetField(field)).some((part) => referencedValue(dj, instance, part) === null);
  const queryset = isOrphan
    ? callAt(call, shared, "none")
    : callAt(call, shared, "filter", [], ownerLookups(dj, relation));
  const filtered = QUERYSET.of(queryset).query;
  const query = kind === "reverseMany" && targetField(field).null ? emptyWithoutKey(filtered, field.name) : filtered;
  amend(queryset, { query, history: [{ method: attribute, query }], isPrefetched: item !== undefined });
  if (item !== undefined) dj.py.setAttribute(queryset, "_result_cache", new List().withMore(item));
  return queryset;
}

const UNMODELLED = {
  all: ["core_filters", "get_prefetch_queryset", "get_prefetch_querysets"],
  reverseMany: [],
  manyToMany: [
    "constrained_target",
    "pk_field_names",
    "prefetch_cache_name",
    "query_field_name",
    "related_val",
    "reverse",
    "symmetrical",
  ],
  genericMany: [
    "content_type",
    "content_type_field_name",
    "get_content_type",
    "object_id_field_name",
    "pk_val",
    "prefetch_cache_name",
  ],
};

const relatedClasses = perProject(() => new WeakMap<Class, Map<string, Class>>());

function relatedClass(dj: Django, base: Class, { kind, field }: ManyAccessor): Class {
  const made = relatedClasses(dj).get(base) ?? new Map<string, Class>();
  relatedClasses(dj).set(base, made);
  const isRemovable = kind !== "reverseMany" || field.null === true;
  // A field class of the project's own may give its manager more methods.
  const isPartial = field.subclasses !== undefined;
  const key = `${kind} ${isRemovable} ${isPartial}`;
  const make = (): Class => {
    const writes: Members = kind === "manyToMany" ? linkMethods(dj) : ownerMethods(dj, isRemovable);
    return nativeClass(
      kind === "manyToMany" ? "ManyRelatedManager" : "RelatedManager",
      [base],
      {
        ...unmodelled("RelatedManager", [...UNMODELLED.all, ...UNMODELLED[kind]]),
        ...writes,
        do_not_call_in_templates: true,
        ...(kind === "manyToMany" && base === managerClass(dj) && linkCounters(dj)),
        ...awaitableTwins(Object.keys(writes)),
        get_queryset: method((self, call) => relatedQueryset(dj, self, call)),
        _apply_rel_filters: method((self, call) => relatedQueryset(dj, self, call.with([]), call.bind("queryset")[0])),
        __call__: method((self, call) => {
          const relation = RELATION.of(self);
          const name = asString(call.bind("*", "manager")[1]);
          return relatedManager(dj, relation, dj.py.getAttribute(classOf(dj, relation.accessor.model), name));
        }),
      },
      { isPartial },
    );
  };
  const cls = made.get(key) ?? dj.py.isolated(make);
  made.set(key, cls);
  return cls;
}

/** A manager of the objects that are related to one instance. It extends the class of their default manager. */
export function relatedManager(dj: Django, about: Omit<Relation, "inherited">, given?: Value): Value {
  const { py } = dj;
  const { accessor, instance } = about;
  const usual = given ?? defaultManager(dj, accessor.model);
  if (!(usual instanceof Instance)) throw new Undecidable(`the default manager of ${accessor.model.name} is not known`);
  if (accessor.kind === "manyToMany") requireKey(dj, about);
  // Django reads a parent's key by its own name here, and so it is no longer deferred.
  if (accessor.kind !== "genericMany" && instance instanceof Instance && liveSession(dj.py)) {
    const key = targetField(accessor.kind === "manyToMany" ? accessor.through.source : accessor.field);
    if (instanceModel(dj, instance)?.linkRepeating(key)) dj.py.getAttribute(instance, key.attname);
  }
  const cls = relatedClass(dj, typeOf(usual), accessor);
  const inherited = (manager: Value, name: string, call: Call): Value =>
    py.apply(py.getAttribute(new Super(cls, manager), name), call);
  const manager = RELATION.create(cls, { ...about, inherited });
  if (cls.overrides("__init__")) py.callMethod(manager, "__init__");
  manager.attributes.set("model", classOf(dj, accessor.model));
  manager.attributes.set("instance", instance);
  if (accessor.kind === "reverseMany") manager.attributes.set("field", fieldObject(dj, accessor.field));
  if (accessor.kind !== "manyToMany") return manager;
  manager.attributes.set("through", classOf(dj, accessor.through.model));
  for (const end of ["source", "target"] as const) {
    manager.attributes.set(`${end}_field`, fieldObject(dj, accessor.through[end]));
    manager.attributes.set(`${end}_field_name`, accessor.through[end].name);
  }
  return manager;
}
