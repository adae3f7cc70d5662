import { assumed, type Class, method, nativeClass, Property, typeOf, Unknown } from "../../python";
import type { Call, Members, Value } from "../../python";
import { perProject, type Django } from "../context";
import { classOf } from "../models/registry";
import { subjectOf } from "./subjects";

const PARTIAL = { isPartial: true };

/** What a method gives whose class names no model. A subclass may, so the call is remembered. */
export function unnamed(self: Value, name: string, call: Call): Value {
  const reason = `${typeOf(self).name} names no model`;
  const from = self instanceof Unknown ? { owner: self, attribute: name } : undefined;
  return call.unknown(reason, { from: { owner: new Unknown(name, reason, { from }), call } });
}

/** The rows that a view's `queryset` or `model` names. */
export function declaredRows({ py }: Django, self: Value): Value | undefined {
  const stated = (name: string): Value | undefined => {
    const value = py.findAttribute(self, name);
    return value === null || value instanceof Unknown ? undefined : value;
  };
  const [queryset, model] = [stated("queryset"), stated("model")];
  const source = queryset ?? (model && py.getAttribute(model, "_default_manager"));
  return source ? py.callMethod(source, "all") : undefined;
}

export function ordered({ py }: Django, rows: Value, ordering: Value): Value {
  if (ordering instanceof Unknown) py.assume(assumed("noOrdering", ordering.text));
  if (!py.truth(ordering)) return rows;
  return py.callMethod(rows, "order_by", typeof ordering === "string" ? [ordering] : py.iterate(ordering));
}

/** One of the rows that a view shows, picked by a part of the URL. */
export function pickedRow(dj: Django, self: Value, rows: Value, field: string): Value {
  const key = new Unknown(`self.kwargs["${field}"]`, "it comes from the URL");
  const lookup = field === "slug" ? dj.py.str(dj.py.callMethod(self, "get_slug_field")) : field;
  return dj.py.callMethod(rows, "get", [], new Map([[typeof lookup === "string" ? lookup : field, key]]));
}

/** An instance of the model that a view's rows are of. */
function instanceFor(dj: Django, self: Value, name: string): Value {
  const { py } = dj;
  const from = self instanceof Unknown ? { owner: self, attribute: name } : undefined;
  const unknown = new Unknown(`self.${name}`, `${typeOf(self).name} names no model`, { from });
  const model =
    subjectOf(dj, typeOf(self)) ?? subjectOf(dj, py.apart(() => py.callMethod(self, "get_queryset"))?.value);
  return model && !typeOf(self).overrides("get_object")
    ? py.unknownOf(classOf(dj, model), unknown)
    : (py.apart(() => py.callMethod(self, "get_object"))?.value ?? unknown);
}

function cached(make: (self: Value) => Value): Value {
  return new Property(method(make), null, "cached");
}

export const genericViews = perProject((dj): Members => {
  const { py } = dj;
  const view = (name: string, bases: readonly Class[], members: Members = {}): Class =>
    nativeClass(`django.views.generic.${name}`, bases, members, PARTIAL);
  const attribute = (name: string): Value => method((self) => py.getAttribute(self, name));
  const blanks = { model: null, queryset: null };
  const View = view("View", []);
  const SingleObjectMixin = view("SingleObjectMixin", [], {
    ...blanks,
    slug_field: "slug",
    get_slug_field: attribute("slug_field"),
    get_queryset: method((self, call) => declaredRows(dj, self) ?? unnamed(self, "get_queryset", call)),
    get_object: method((self, call) => {
      const rows = call.bind("queryset?")[0] ?? py.callMethod(self, "get_queryset");
      const cls = typeOf(self);
      const field =
        !cls.overrides("pk_url_kwarg") && (cls.overrides("slug_field") || cls.overrides("slug_url_kwarg"))
          ? "slug"
          : "pk";
      py.assume(assumed("keyFromUrl", field));
      return pickedRow(dj, self, rows, field);
    }),
    object: cached((self) => instanceFor(dj, self, "object")),
  });
  const MultipleObjectMixin = view("MultipleObjectMixin", [], {
    ...blanks,
    ordering: null,
    get_ordering: method((self) => (typeOf(self).overrides("ordering") ? py.getAttribute(self, "ordering") : null)),
    get_queryset: method((self, call) => {
      const rows = declaredRows(dj, self);
      return rows === undefined
        ? unnamed(self, "get_queryset", call)
        : ordered(dj, rows, py.callMethod(self, "get_ordering"));
    }),
    object_list: cached((self) => py.callMethod(self, "get_queryset")),
  });
  const family = (names: string, bases: readonly Class[]): [string, Class][] =>
    names.split(" ").map((name) => [name, view(name, bases)]);
  return {
    View,
    SingleObjectMixin,
    MultipleObjectMixin,
    ...Object.fromEntries([
      ...family("TemplateView RedirectView FormView", [View]),
      ...family("ModelFormMixin", [SingleObjectMixin]),
      ...family(
        "DetailView CreateView UpdateView DeleteView BaseDetailView BaseCreateView BaseUpdateView BaseDeleteView",
        [SingleObjectMixin, View],
      ),
      ...family("ListView BaseListView", [MultipleObjectMixin, View]),
    ]),
  };
});
