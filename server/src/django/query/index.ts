import type { Operation } from "../../orm/operation";
import type { Model } from "../../orm/schema/model";
import { Instance, Stream, typeOf, Unknown, type Value } from "../../python";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { validateConstraint } from "../instances/validation";
import { modelOf } from "../models/registry";
import { contentTypeManagerClass } from "./content-type-manager";
import { cteClass, cteMembers } from "./cte";
import { fetchOperation } from "./fetching";
import { filteredRelationClass } from "./filtered-relation";
import { selectionOf } from "./iterables";
import { baseManagerClass, managerClass } from "./manager";
import { PAGE, paginatorMembers } from "./paginator";
import { genericPrefetchClass } from "./prefetch";
import { prefetchMembers } from "./prefetch-related-objects";
import { queryClass } from "./query-object";
import { emptyQuerysetClass, iterableClasses, querysetClass } from "./queryset";
import { rawOperation, rawQuerysetClass } from "./raw";
import { shortcuts } from "./shortcuts";
import { QUERYSET, RAW_QUERYSET } from "./state";

export { managerClass } from "./manager";
export { assumedQueryset, querysetClass } from "./queryset";
export { queryOf } from "./state";
import { defineCursor } from "./cursor";

/** What fetching a queryset would do. Undefined for any other value. */
export function pendingOperation(dj: Django, value: Value, span?: Span): Operation | undefined {
  const [queryset, raw] = [QUERYSET.get(PAGE.get(value) ?? value), RAW_QUERYSET.get(value)];
  const operation = queryset ? fetchOperation(dj, queryset) : raw && rawOperation(dj, raw);
  return operation && { ...operation, span };
}

/** Whether queries start from it: a queryset, a manager or a common table expression, known or not. */
export function isQuerySource(dj: Django, value: Value): boolean {
  if (!(value instanceof Instance || value instanceof Unknown)) return false;
  return [querysetClass, baseManagerClass, rawQuerysetClass, cteClass].some((cls) => typeOf(value).extends(cls(dj)));
}

export function queriedModel(dj: Django, value: Value): Model | undefined {
  const isManager = value instanceof Instance && value.cls.extends(baseManagerClass(dj));
  return isManager ? modelOf(dj, value.attributes.get("model") ?? null) : QUERYSET.get(value)?.query.model;
}

export function installQuerysets(dj: Django): void {
  defineCursor(dj);
  dj.hooks.managerClass = () => managerClass(dj);
  dj.hooks.selection = selectionOf;
  dj.hooks.validateConstraint = (constraint, call) => validateConstraint(dj, constraint, call);
  dj.define(["django.db.models", "django.db.models.query", "django.db.models.manager"], () => ({
    QuerySet: querysetClass(dj),
  }));
  dj.define(["django.db.models", "django.db.models.query"], () => prefetchMembers(dj));
  dj.define(["django.db.models", "django.db.models.manager"], () => ({ Manager: managerClass(dj) }));
  dj.define(["django.db.models", "django.db.models.query_utils"], () => ({
    FilteredRelation: filteredRelationClass(dj),
  }));
  dj.define("django.db.models.manager", () => ({ BaseManager: baseManagerClass(dj) }));
  dj.define("django.db.models.query", () => {
    const { BaseIterable, byForm } = iterableClasses(dj);
    const iterables = [BaseIterable, ...byForm.values()].map((cls) => [cls.name, cls] as const);
    return {
      ...Object.fromEntries(iterables),
      RawQuerySet: rawQuerysetClass(dj),
      EmptyQuerySet: emptyQuerysetClass(dj),
    };
  });
  dj.define(["django.db.models.sql", "django.db.models.sql.query"], () => ({ Query: queryClass(dj) }));
  dj.define("django.db.models.sql.constants", () => ({ INNER: "INNER JOIN", LOUTER: "LEFT OUTER JOIN" }));
  dj.define("django.contrib.contenttypes.prefetch", () => ({ GenericPrefetch: genericPrefetchClass(dj) }));
  dj.define("django.contrib.contenttypes.manager", () => ({ ContentTypeManager: contentTypeManagerClass(dj) }));
  dj.define("django.core.paginator", () => paginatorMembers(dj));
  dj.define("django.shortcuts", () => shortcuts(dj));
  dj.define(["django_cte", "django_cte.cte"], () => cteMembers(dj));
}

/** Fetches a queryset in traced code, unless it has its rows already, and runs a generator. Any other value is left alone. */
export function fetchNow(dj: Django, value: Value): void {
  const lazy = PAGE.get(value) ?? value;
  if (lazy instanceof Stream || (QUERYSET.get(lazy) ?? RAW_QUERYSET.get(lazy))) dj.py.contents(lazy);
}
