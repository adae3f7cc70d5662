import { destinationOf, type Prefetch } from "../../orm/prefetch/lookup";
import { asString, type Call, Instance, List, method, nativeClass, optional, property, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { toPath } from "./arguments";
import { givenLookups, selectionOf } from "./prefetch-arguments";
import { QUERYSET, RAW_QUERYSET } from "./state";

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

export const prefetchClass = perProject((dj) =>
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
