import { clearOrdering } from "../../orm/query/ordering";
import { assume, edit, isEmpty, isPath, isSliced, type Query, type RelatedTree } from "../../orm/query/query";
import { columnPaths, shownAnnotations } from "../../orm/query/selection";
import { orderBy, selectRelated, slice } from "../../orm/query/steps";
import {
  asBigInt,
  asString,
  assumed,
  type Call,
  type Class,
  Container,
  Dict,
  type Instance,
  List,
  type Members,
  method,
  nativeClass,
  optional,
  property,
  PySet,
  STR,
  Tuple,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import { type Django, perProject } from "../context";
import { fromExpr } from "../expressions/convert";
import { classOf } from "../models/registry";
import { orderingsOf } from "./arguments";
import { amend, copyOfQueryset, QUERY_OWNER, QUERYSET } from "./state";

/** Attributes that only tell about a query, and whose values we don't work out. */
const DESCRIPTIVE = new Set(
  "alias_map group_by select table_map used_aliases subq_aliases combined_queries extra_tables get_compiler sql_with_params resolve_ref explain_info filter_is_sticky subquery base_table".split(
    " ",
  ),
);

const queryAt = (self: Value): Query => QUERYSET.of(QUERY_OWNER.of(self)).query;

function replace(self: Value, query: Query): null {
  amend(QUERY_OWNER.of(self), { query });
  return null;
}

/** Code that reaches into a query in a way that we don't follow may have changed it. */
function doubt(self: Value, name: string): void {
  replace(
    self,
    edit(queryAt(self), (draft) => assume(draft, assumed("queryUntouched", name))),
  );
}

/** A container that Python is given is a copy, so a change to it doesn't reach the query. */
function watched(value: Value, onChange: () => void): Value {
  if (!(value instanceof Container)) return value;
  const change = value.change.bind(value);
  return Object.assign(value, {
    change: (...assumptions: Parameters<typeof change>) => (onChange(), change(...assumptions)),
  });
}

const whereClass = perProject((dj) =>
  nativeClass("django.db.models.sql.where.WhereNode", [], {
    __len__: method((self) => BigInt(queryAt(self).where.children.length)),
    children: property((self) => {
      const children = new List(queryAt(self).where.children.map((child) => fromExpr(dj.py, child)));
      return watched(children, () => doubt(self, "where"));
    }),
    __getattr__: method(
      (self, call) => (doubt(self, "where"), call.unknown("a query's conditions can't be taken apart here")),
    ),
    __setattr__: method((self) => (doubt(self, "where"), null)),
  }),
);

function treeOf({ children }: RelatedTree): Dict {
  return new Dict(Array.from(children, ([name, below]) => [name, treeOf(below)] as const));
}

function readers(dj: Django): Members {
  const { py } = dj;
  const expressions = (entries: Iterable<readonly [string, Parameters<typeof fromExpr>[1]]>): Dict =>
    new Dict(Array.from(entries, ([name, node]) => [name, fromExpr(py, node)] as const));
  const bound = (param: Query["limit"]): Value =>
    typeof param === "bigint" || param === null ? param : new Unknown("limit", "it is not known");
  const all: Record<string, (query: Query) => Value> = {
    model: ({ model }) => classOf(dj, model),
    annotations: ({ annotations }) => expressions(annotations),
    annotation_select: (query) => expressions(shownAnnotations(query)),
    extra: ({ extraSelect }) => expressions(extraSelect),
    extra_select: ({ extraSelect }) => expressions(extraSelect),
    extra_order_by: ({ extraOrdering }) => new Tuple(extraOrdering.map(({ path }) => path)),
    order_by: ({ ordering }) => new Tuple(ordering.map((each) => (isPath(each) ? each.path : fromExpr(py, each)))),
    default_ordering: ({ usesMetaOrdering }) => usesMetaOrdering,
    standard_ordering: ({ reversed }) => !reversed,
    distinct: ({ distinct }) => distinct,
    distinct_fields: ({ distinctOn }) => new Tuple(distinctOn.map(({ path }) => path)),
    is_sliced: isSliced,
    low_mark: ({ offset }) => bound(offset),
    high_mark: ({ limit }) => bound(limit),
    combinator: ({ setOperation }) =>
      setOperation ? { UNION: "union", INTERSECT: "intersection", EXCEPT: "difference" }[setOperation.operator] : null,
    values_select: (query) => new Tuple(columnPaths(query)),
    select_for_update: ({ lock }) => lock !== undefined,
    select_related: ({ selectRelated: tree }) => (typeof tree === "object" ? treeOf(tree) : tree === true),
    deferred_loading: ({ loading }) =>
      new Tuple([new PySet(loading.paths.map(({ path }) => path)), loading.mode === "defer"]),
  };
  const reader = (name: string, read: (query: Query) => Value): Value =>
    property((self) => watched(read(queryAt(self)), () => doubt(self, name)));
  return {
    ...Object.fromEntries(Object.entries(all).map(([name, read]) => [name, reader(name, read)])),
    where: property((self) => QUERY_OWNER.create(whereClass(dj), QUERY_OWNER.of(self))),
  };
}

function methods(dj: Django): Members {
  const asking = (answer: (query: Query) => Value): Value => method((self) => answer(queryAt(self)));
  const changing = (change: (query: Query, call: Call) => Query): Value =>
    method((self, call) => replace(self, change(queryAt(self), call)));
  const throughQueryset = (name: string): Value =>
    changing((query, call) => {
      const made = dj.py.apply(dj.py.getAttribute(querysetOver(dj, query), name), call);
      return QUERYSET.of(made).query;
    });
  const copy = method((self) => queryObject(dj, copyOfQueryset(dj, QUERY_OWNER.of(self))));
  return {
    clone: copy,
    chain: copy,
    __deepcopy__: copy,
    __str__: method((_, call) => call.unknown("a query's text is not worked out here", { cls: STR })),
    can_filter: asking((query) => !isSliced(query)),
    is_empty: asking(isEmpty),
    has_filters: asking(({ where }) => where.children.length > 0),
    get_meta: asking(({ model }) => dj.py.getAttribute(classOf(dj, model), "_meta")),
    add_q: throughQueryset("filter"),
    set_empty: throughQueryset("none"),
    add_ordering: changing((query, call) =>
      orderBy(query, [...query.ordering, ...orderingsOf(call, call.args, "FieldError")]),
    ),
    clear_ordering: changing((query, call) => {
      const [force, clearsDefault = true] = call.bind("force?", "clear_default?");
      if (!dj.py.isTrue(force) && (isSliced(query) || query.distinctOn.length > 0 || query.lock)) return query;
      return {
        ...edit(query, clearOrdering),
        usesMetaOrdering: query.usesMetaOrdering && !dj.py.isTrue(clearsDefault),
      };
    }),
    try_transform: method((_, call) => {
      const [subject, name] = call.bind("lhs", "name");
      const transform = dj.py.callMethod(subject, "get_transform", [name]);
      if (transform === null) throw new Raised("FieldError", `\`${asString(name)}\` is no lookup or transform here.`);
      return dj.py.call(transform, [subject]);
    }),
    clear_limits: changing((query) => ({ ...query, offset: 0n, limit: null })),
    set_limits: changing((query, call) => {
      const [low = null, high = null] = call.bind("low?", "high?").map((each) => optional(each, asBigInt));
      return slice(query, low, high);
    }),
  };
}

function querysetOver(dj: Django, query: Query): Value {
  return amend(dj.py.call(dj.py.importName("django.db.models.QuerySet"), [classOf(dj, query.model)]), { query });
}

/** The part of `QuerySet.query` that projects rely on. */
export const queryClass = perProject((dj): Class =>
  nativeClass("django.db.models.sql.Query", [], {
    ...readers(dj),
    ...methods(dj),
    __init__: method((self, call) => {
      const [model] = call.bind("model", "alias_cols?");
      QUERY_OWNER.set(self, dj.py.call(dj.py.importName("django.db.models.QuerySet"), [model]) as Instance);
      return null;
    }),
    __getattr__: method((self, { args: [given] }) => {
      const name = asString(given);
      if (!DESCRIPTIVE.has(name) && !name.startsWith("__")) doubt(self, name);
      return new Unknown(`query.${name}`, `\`Query.${name}\` is not supported`, { failed: true });
    }),
    __setattr__: method((self, { args: [given, value = null] }) => {
      const name = asString(given);
      if (name === "select_related" && value === false) return replace(self, selectRelated(queryAt(self), null));
      if (name === "default_ordering" && typeof value === "boolean")
        return replace(self, { ...queryAt(self), usesMetaOrdering: value });
      doubt(self, name);
      return null;
    }),
  }),
);

export function queryObject(dj: Django, queryset: Instance): Instance {
  return QUERY_OWNER.create(queryClass(dj), queryset);
}
