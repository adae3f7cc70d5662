import { destinationOf, type Prefetch, type Selection } from "../../orm/prefetch/prefetch";
import {
  asString,
  type Call,
  fn,
  Instance,
  List,
  type Members,
  method,
  nativeClass,
  optional,
  property,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { prefetchOnto } from "../instances/relations";
import { itemsOf, toPath } from "./arguments";
import { RAW_QUERYSET } from "./raw";
import { QUERYSET } from "./state";

function remember(
  self: Value,
  call: Call,
  lookup: Value,
  querysets: readonly Value[],
  toAttribute: Value | undefined,
): null {
  if (querysets.some((each) => RAW_QUERYSET.get(each) ?? (QUERYSET.get(each)?.form ?? "instances") !== "instances")) {
    const problem = "A Prefetch needs model instances, so its queryset can't use raw(), values() or values_list().";
    throw new Raised("ValueError", problem, call.spanOf(1, "queryset"));
  }
  call.py.setAttribute(self, "prefetch_through", lookup);
  call.py.setAttribute(self, "to_attr", toAttribute ?? null);
  return null;
}

const prefetchClass = perProject((dj) =>
  nativeClass(
    "django.db.models.Prefetch",
    [],
    {
      __init__: method((self, call) => {
        const [lookup, queryset = null, toAttribute] = call.bind("lookup", "queryset?", "to_attr?");
        dj.py.setAttribute(self, "queryset", queryset);
        return remember(self, call, lookup, [queryset], toAttribute);
      }),
      prefetch_to: property((self) => destinationOf(toPrefetch(dj, self, undefined)).join("__")),
    },
    { isPartial: true },
  ),
);

export const genericPrefetchClass = perProject((dj) =>
  nativeClass("django.contrib.contenttypes.prefetch.GenericPrefetch", [prefetchClass(dj)], {
    __init__: method((self, call) => {
      const [lookup, querysets, toAttribute] = call.bind("lookup", "querysets", "to_attr?");
      const items = dj.py.iterate(querysets);
      dj.py.setAttribute(self, "querysets", new List([...items]));
      return remember(self, call, lookup, items, toAttribute);
    }),
  }),
);

const givenLookups = new WeakMap<Prefetch, Value>();
const givenQuerysets = new WeakMap<Selection, Value>();

function selectionOf(queryset: Value): Selection {
  const selection = QUERYSET.of(queryset);
  givenQuerysets.set(selection, queryset);
  return selection;
}

/** The object that a Prefetch was given. */
export const querysetGiven = (selection: Selection | undefined): Value | undefined =>
  selection && givenQuerysets.get(selection);

/** The argument that `prefetch_related()` was given. */
export const lookupGiven = (lookup: Prefetch): Value => givenLookups.get(lookup) ?? lookup.path;

/** One argument of `prefetch_related()`. */
export function toPrefetch(dj: Django, value: Value, span: Span | undefined): Prefetch {
  const { py } = dj;
  if (!(value instanceof Instance && value.cls.extends(prefetchClass(dj)))) return toPath(value, span);
  const several = value.attributes.get("querysets");
  const given = several
    ? py.iterate(several)
    : [value.attributes.get("queryset") ?? null].filter((each) => each !== null);
  const querysets = given.map((each) =>
    QUERYSET.get(each) || !(each instanceof Instance) ? each : py.callMethod(each, "all"),
  );
  const lookup = {
    ...toPath(py.getAttribute(value, "prefetch_through"), span),
    selections: querysets.length > 0 ? querysets.map(selectionOf) : undefined,
    toAttribute: optional(value.attributes.get("to_attr"), asString),
  };
  givenLookups.set(lookup, value);
  return lookup;
}

function prefetchRelatedObjects(dj: Django, call: Call): null {
  const [given, lookups] = call.bind("model_instances", "*");
  const instances = itemsOf(dj, given);
  const prefetches = lookups.map((each, index) => toPrefetch(dj, each, call.spanOf(index + 1)));
  prefetchOnto(dj, instances, prefetches, call.span);
  return null;
}

export function prefetchMembers(dj: Django): Members {
  const run = fn((call) => prefetchRelatedObjects(dj, call));
  return { Prefetch: prefetchClass(dj), prefetch_related_objects: run, aprefetch_related_objects: run };
}
