import { accessorNamed, holdsMany } from "../../orm/prefetch/accessors";
import { asString, type Call, Holder, Instance, optional, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { baseManager } from "../models/managers";
import { callAt, withoutSpread } from "../query/arguments";
import { aliasOf, databaseFor, sendNothing } from "../query/operations";
import { QUERYSET } from "../query/state";
import { isDeferred } from "./columns";
import { forgetPrefetched, prefetchedRows } from "./prefetched";
import { loadedWith } from "./relations";
import { requireModel } from "./saving";
import { forgetRelated, keepRelated, keptRelated, markStored } from "./state";

/** `Model.refresh_from_db`. */
export function refresh(dj: Django, self: Value, given: Call): null {
  const { py } = dj;
  const call = withoutSpread(given);
  const [using, fields, start] = call.bind("using?", "fields?", "from_queryset?");
  const model = requireModel(dj, self);
  const listed = optional(fields, (all) => py.iterate(all).map(asString));
  if (listed?.some((name) => name.includes("__"))) {
    throw new Raised(
      "ValueError",
      "refresh_from_db() takes the instance's own fields, with no `__`.",
      call.spanOf(1, "fields"),
    );
  }
  const database = aliasOf(dj, using) ?? QUERYSET.get(start)?.database ?? databaseFor(dj, model, "read", self);
  const forget = (name: string): void => {
    forgetRelated(dj, self, name);
    forgetPrefetched(self, accessorNamed(model, name), name);
  };
  const isPrefetched = (name: string): boolean => {
    const accessor = accessorNamed(model, name);
    return (
      accessor !== undefined &&
      holdsMany(accessor) &&
      (prefetchedRows(self, accessor, name) ?? loadedWith(dj, self, model, name)) !== undefined
    );
  };
  const prefetched = listed?.filter(isPrefetched);
  prefetched?.forEach(forget);
  const wanted = listed?.filter((name) => !prefetched?.includes(name));
  if (wanted?.length === 0) return (sendNothing(dj, { database, span: call.span }), null);
  const loaded = model.columns.filter((field) => !isDeferred(self, field));
  const names = wanted ?? (loaded.length < model.columns.length ? loaded.map(({ attname }) => attname) : undefined);
  const rows = callAt(call, start ?? baseManager(dj, model), "using", [database]);
  const own = callAt(call, rows, "filter", [], { pk: py.getAttribute(self, "pk") });
  const fresh = callAt(call, names ? callAt(call, own, "only", names) : own, "get");
  for (const field of model.columns.filter(
    (each) => !isDeferred(fresh, each) && (!each.primaryKey || (self instanceof Instance && isDeferred(self, each))),
  )) {
    if (self instanceof Holder) self.attributes.set(field.attname, py.getAttribute(fresh, field.attname));
  }
  for (const { name, attname } of model.columns.filter(({ relation }) => relation)) {
    const related = keptRelated(fresh, name, attname) ?? loadedWith(dj, fresh, model, name);
    if (related !== undefined) keepRelated(dj, self, name, related, attname);
    else if (fresh instanceof Instance && fresh.attributes.has(attname)) forget(name);
  }
  const accessors = [
    ...[...model.manyToMany, ...model.genericFields].map(({ name }) => name),
    ...model.reverseRelations.flatMap(({ accessor }) => accessor ?? []),
  ];
  for (const accessor of accessors) if (listed?.includes(accessor) ?? true) forget(accessor);
  markStored(dj, self, database);
  return null;
}
