import type { RowForm } from "../../orm/fetch/row-forms";
import { isTotallyOrdered } from "../../orm/fetch/total-order";
import { isEmpty } from "../../orm/query/query";
import { all, isOrdered } from "../../orm/query/steps";
import {
  asClass,
  assumed,
  type Class,
  classMethod,
  Dict,
  fn,
  type Instance,
  type Members,
  method,
  nativeClass,
  property,
  Stream,
  Tuple,
  TypeAlias,
  typeOf,
  Unknown,
  type Value,
  Property,
} from "../../python";
import { type Django, perProject } from "../context";
import { fromExpr } from "../expressions/convert";
import { classOf, isModelClass } from "../models/registry";
import { creatingAssignedModel, withModel } from "./assigned-model";
import { chainingMethods } from "./chaining";
import { plainItems } from "./fetching";
import { getOrCreateMethods } from "./get-or-create";
import { aliasOf, targetOf } from "./operations";
import { uncalledOverrides } from "./overrides";
import { toPrefetch } from "./prefetch";
import { lookupGiven } from "./prefetch-arguments";
import { queryObject } from "./query-object";
import { raw } from "./raw";
import { readingMethods } from "./reading";
import { allRows, amend, copyOfQueryset, queryOf, QUERYSET, type Queryset, querysetMethod } from "./state";
import { writingMethods } from "./writing";

/** Each has a twin with an `a` in front, which does the same once it is awaited. */
const AWAITABLE =
  "aggregate bulk_create bulk_update contains count create delete earliest exists explain first get get_or_create in_bulk last latest update update_or_create".split(
    " ",
  );

const ITERABLES: Readonly<Record<RowForm, string>> = {
  instances: "ModelIterable",
  dicts: "ValuesIterable",
  tuples: "ValuesListIterable",
  flat: "FlatValuesListIterable",
  named: "NamedValuesListIterable",
};

export const iterableClasses = perProject((dj) => {
  const __init__ = method(
    (self, { args: [queryset = null] }) => (dj.py.setAttribute(self, "queryset", queryset), null),
  );
  const __iter__ = method((self, call) => new Stream(plainItems(dj, dj.py.getAttribute(self, "queryset"), call)));
  const BaseIterable = nativeClass(
    "django.db.models.query.BaseIterable",
    [],
    { __init__, __iter__, chunked_fetch: false, chunk_size: 100n },
    { isPartial: true },
  );
  const forms = Object.entries(ITERABLES).map(([form, name]) => {
    return [form as RowForm, nativeClass(`django.db.models.query.${name}`, [BaseIterable])] as const;
  });
  return { BaseIterable, byForm: new Map(forms) };
});

/** For each name, a method that hands its call to the one without the leading `a`. */
export function awaitableTwins(names: readonly string[]): Members {
  const twin = (name: string): Value => method((self, call) => call.py.apply(call.py.getAttribute(self, name), call));
  return Object.fromEntries(names.map((name) => [`a${name}`, twin(name)]));
}

function attributes(dj: Django): Members {
  const of = (
    read: (queryset: Queryset, self: Value) => Value,
    write?: (value: Value, self: Value) => Partial<Queryset>,
  ): Value =>
    property((self) => read(QUERYSET.of(self), self), write && ((self, value) => void amend(self, write(value, self))));
  const query = of(
    (_, self) => queryObject(dj, self as Instance),
    (value) => ({ query: queryOf(value) ?? QUERYSET.of(value).query }),
  );
  return {
    query,
    _query: query,
    model: of(
      ({ query: { model }, assignedModel }) => classOf(dj, assignedModel ?? model),
      (value, self) => withModel(QUERYSET.of(self), allRows(dj, value).query.model),
    ),
    db: of((queryset) => targetOf(dj, queryset).database),
    _db: of(
      ({ database }) => database ?? null,
      (value) => ({ database: aliasOf(dj, value) }),
    ),
    _hints: of(({ owner }) => new Dict(owner ? [["instance", owner.instance]] : [])),
    _fields: of(({ query: { valueNames } }) => (valueNames ? new Tuple([...valueNames]) : null)),
    _prefetch_related_lookups: of(
      ({ prefetches }) => new Tuple(prefetches.map(lookupGiven)),
      (value) => ({ prefetches: dj.py.iterate(value).map((each) => toPrefetch(dj, each, undefined)) }),
    ),
    _iterable_class: of(
      ({ iterable, form }) => iterable ?? iterableClasses(dj).byForm.get(form) ?? null,
      (value) => {
        const form = [...iterableClasses(dj).byForm].find(([, cls]) => cls === value)?.[0];
        return form ? { form, iterable: undefined } : { iterable: asClass(value) };
      },
    ),
    ordered: of(({ query: own }) => isOrdered(own)),
    totally_ordered: of(({ query: own }) => isTotallyOrdered(own)),
    _result_cache: null,
    _prefetch_done: new Property(
      method((self) => QUERYSET.of(self).isPrefetched === true),
      null,
      "cached",
    ),
    _for_write: false,
  };
}

function plumbing(dj: Django): Members {
  const { py } = dj;
  const copy = method((self) => copyOfQueryset(dj, self));
  return {
    __init__: method((self, call) => {
      const [model = null, given = null, using] = call.bind("model?", "query?", "using?", "hints?");
      const query = queryOf(given);
      const start = allRows(dj, query ? classOf(dj, query.model) : model);
      QUERYSET.set(self, {
        ...start,
        query: query ?? start.query,
        database: aliasOf(dj, using),
        doubts: uncalledOverrides(typeOf(self), "queryset"),
      });
      return null;
    }),
    __class_getitem__: classMethod(
      (cls, { args }) => new TypeAlias(cls, args[0] instanceof Tuple ? args[0].items : args),
    ),
    __unknown__: classMethod((cls, { args: [unknown = null, model = null] }) =>
      unknown instanceof Unknown && isModelClass(dj, model) ? assumedQueryset(dj, model, unknown.text, cls) : unknown,
    ),

    __deepcopy__: copy,
    __copy__: copy,
    _clone: copy,
    _chain: method((self) => py.callMethod(self, "_clone")),
    _next_is_sticky: method((self) => amend(self, { sticky: true })),
    _add_hints: method(() => null),
    _has_filters: querysetMethod(({ query }) => query.where.children.length > 0),
    resolve_expression: querysetMethod(({ query }) =>
      fromExpr(py, { kind: "subquery", form: "queryset", query: all(query) }),
    ),
    as_manager: classMethod((cls) => py.call(py.callMethod(dj.hooks.managerClass(), "from_queryset", [cls]))),
  };
}

export const querysetClass = perProject((dj): Class =>
  nativeClass(
    "django.db.models.QuerySet",
    [],
    {
      ...attributes(dj),
      ...plumbing(dj),
      ...chainingMethods(dj),
      ...readingMethods(dj),
      ...creatingAssignedModel(dj, writingMethods(dj)),
      ...getOrCreateMethods(dj),
      ...awaitableTwins(AWAITABLE),
      raw: querysetMethod((queryset, call) => raw(dj, queryset, call)),
    },
    { isPartial: true },
  ),
);

/** `isinstance(queryset, EmptyQuerySet)` asks about the object, which only a metaclass can answer. */
export const emptyQuerysetClass = perProject(() => {
  const __instancecheck__ = fn(({ args }) => {
    const query = queryOf(args.at(-1) ?? null);
    return query !== undefined && isEmpty(query);
  });
  return nativeClass("django.db.models.query.EmptyQuerySet", [], { __instancecheck__ });
});

/** Stands in for a queryset that the source doesn't show being made. `cls` is what it is known to be. */
export function assumedQueryset(dj: Django, modelClass: Class, text: string, cls = querysetClass(dj)): Value {
  const { py } = dj;
  const start = allRows(dj, modelClass);
  const usual = py.attempt(() =>
    py.isolated(() => typeOf(py.callMethod(py.getAttribute(modelClass, "_default_manager"), "get_queryset"))),
  );
  const chosen = usual?.extends(cls) ? usual : cls;
  py.assume(assumed("wholeTable", text, modelClass.name));
  const made = chosen.overrides("__init__") ? py.call(chosen, [modelClass]) : QUERYSET.create(chosen, start);
  return amend(made, { standsFor: text, doubts: uncalledOverrides(chosen, "queryset") });
}
