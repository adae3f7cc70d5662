import type { Operand } from "../../orm/expressions/nodes";
import { hasKeyOf, matching } from "../../orm/fetch/conditions";
import { explainSteps } from "../../orm/fetch/explain";
import { endOf, extremeOf, fetchAll, fetchInBulk, fetchInChunks, isUniqueKey } from "../../orm/fetch/reads";
import { cellOf, hasKey } from "../../orm/fetch/row";
import { isSliced, type Query } from "../../orm/query/query";
import { columnPaths, listedNames, shownAnnotations, shownExtras } from "../../orm/query/selection";
import { isOrdered, type Named, refuseCombined, values, valuesList } from "../../orm/query/steps";
import { refuseIn } from "../../orm/releases";
import { INTEGER } from "../../orm/schema/types";
import { aggregateNames, aggregateSteps, countSteps } from "../../orm/statements/aggregate";
import { existsSteps } from "../../orm/statements/exists";
import {
  asInteger,
  asString,
  BOOL,
  type Call,
  Dict,
  INT,
  keyOf,
  type List,
  type Members,
  method,
  type NativeFunction,
  optional,
  Slice,
  STR,
  Stream,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { toOperand } from "../expressions/convert";
import { instanceModel } from "../instances/operand";
import { anotherLike } from "../instances/origin";
import { rowOf } from "../instances/rows";
import { callAt, itemsOf, orderingsOf, requireExpression } from "./arguments";
import { everyItemOf, itemOf, itemsFrom } from "./items";
import { FROM_DATABASE, resultPart, resultPlaceholder, resultValue, send, sendNothing, targetOf } from "./operations";
import { QUERYSET, type Queryset, querysetMethod } from "./state";
import {
  allItems,
  fetchAllOnce,
  fetching,
  fetchItem,
  hasAny,
  hasOwnFetch,
  itemsWith,
  keptRows,
  lengthOf,
  noteFetched,
  soleItemWith,
} from "./fetching";
import { subscript } from "./slicing";
import type { Param } from "../../orm/placeholder";
import { fromParam } from "../convert";
import { liveSession, outcomeOf } from "../live/session";
import { batches } from "../../orm/fetch/collections";
import { prefetchOnto } from "../instances/relations";

/** An item that is `None` where there are no rows. */
function perhapsNone(item: Value, call: Call): Value {
  return item instanceof Unknown ? item.with({ isPresent: false }) : call.unknown(FROM_DATABASE, { unlessNone: item });
}

function end(dj: Django, which: "first" | "last"): NativeFunction {
  return querysetMethod((queryset, call, self) => {
    call.bind();
    const kept = which === "first" && isOrdered(queryset.query) ? keptRows(dj, self, call) : undefined;
    if (kept) return kept.items[0] ?? optional(kept.more, (item) => perhapsNone(item, call)) ?? null;
    if (hasOwnFetch(dj, self)) return itemsWith(dj, self, endOf(queryset.query, which), call)[0] ?? null;
    const item = fetchItem(
      dj,
      { ...queryset, query: endOf(queryset.query, which) },
      call,
      function* (selection, connection) {
        return (yield* fetchAll(selection, connection))[0];
      },
    );
    return liveSession(dj.py) ? item : perhapsNone(item, call);
  });
}

function extreme(dj: Django, which: "earliest" | "latest"): NativeFunction {
  return querysetMethod((queryset, call, self) => {
    const query = extremeOf(queryset.query, which, orderingsOf(call, call.bind("*")[0], "FieldError"));
    return hasOwnFetch(dj, self) ? soleItemWith(dj, self, query, call) : fetchItem(dj, { ...queryset, query }, call);
  });
}

function aggregate(dj: Django, queryset: Queryset, call: Call): Value {
  const [args, keywords] = call.bind("*", "**");
  const entry = (value: Value, place: number | string): Named => {
    const span = call.spanOf(place);
    return {
      name: typeof place === "string" ? place : undefined,
      expression: requireExpression(call, value, span),
      span,
    };
  };
  const named = [...args.map(entry), ...Array.from(keywords, ([name, value]) => entry(value, name))];
  const names = aggregateNames(named);
  const operation = send(dj, targetOf(dj, queryset, call), (connection) =>
    aggregateSteps(queryset.query, named, connection),
  );
  const total = (name: string): Value => {
    const read = (totals: ReadonlyMap<string, Param>): Param | undefined => totals.get(name);
    return resultPart(
      dj,
      operation,
      read,
      () => new Unknown(name, FROM_DATABASE, { tag: resultPlaceholder(name, operation, read) }),
    );
  };
  return new Dict(names.map((name) => [name, total(name)] as const));
}

function sendExists(dj: Django, queryset: Queryset, call: Call, query: Query = queryset.query): Value {
  const operation = send(dj, targetOf(dj, queryset, call), (connection) => existsSteps(query, connection));
  return resultValue(call, operation, (found) => found, BOOL);
}

function contains(dj: Django, queryset: Queryset, call: Call, self: Value): Value {
  const [object] = call.bind("obj");
  const { query, form } = queryset;
  refuseCombined(query, "contains");
  if (form !== "instances") throw call.mistake("can't follow values() or values_list()");
  const model = instanceModel(dj, object) ?? (object instanceof Unknown ? query.model : undefined);
  if (!model) throw call.mistake(`takes a model instance, not a ${typeOf(object).name}`, 0);
  if (model.concrete !== query.model.concrete) return (sendNothing(dj, targetOf(dj, queryset, call)), false);
  const row = rowOf(dj, object, model);
  if (!hasKey(row)) throw new Raised("ValueError", "contains() needs an instance that has been saved.", call.spanOf(0));
  const kept = keptRows(dj, self, call);
  if (kept)
    return kept.more === undefined
      ? kept.items.some((item) => keyOf(item) === keyOf(object))
      : call.unknown(FROM_DATABASE, { cls: BOOL });
  return sendExists(dj, queryset, call, matching(query, hasKeyOf(row)));
}

/** `in_bulk()` after `values()` selects the key too. */
function withKeySelected({ query, form }: Queryset, path: string): Query {
  if (form === "instances") return query;
  const columns = columnPaths(query);
  const names = listedNames(query) ?? [...shownExtras(query).keys(), ...columns, ...shownAnnotations(query).keys()];
  const isSelected =
    form === "dicts" ? columns.includes(path) : form === "flat" ? columns.join() === path : names.includes(path);
  const paths = [path, ...names].map((each) => ({ path: each }));
  return isSelected ? query : form === "dicts" ? values(query, paths) : valuesList(query, paths);
}

function inBulk(dj: Django, queryset: Queryset, call: Call): Value {
  const [given, , field = "pk"] = call.bind("id_list?", "*", "field_name?");
  const [{ query, form }, name] = [queryset, asString(field)];
  if (isSliced(query)) throw call.mistake("can't follow a slice");
  if (form !== "instances" && !dj.release.fetchesValuesInBulk) {
    refuseIn(dj.release, call.mistake("can't follow values() or values_list()"));
  }
  if (!isUniqueKey(query, name)) {
    throw new Raised(
      "ValueError",
      `in_bulk() needs a unique field, and \`${name}\` is not one.`,
      call.spanOf("field_name"),
    );
  }
  const toKey = (value: Value): Operand => toOperand(dj.py, value, call.spanOf(0, "id_list"));
  const keys = optional(given, (all) => itemsOf(dj, all).map(toKey));
  const { target, selection } = fetching(dj, { ...queryset, query: withKeySelected(queryset, name) }, call);
  const operation = send(dj, target, (connection) =>
    keys ? fetchInBulk(selection, name, keys, connection) : fetchAll(selection, connection),
  );
  if (keys?.length === 0) return new Dict();
  const rows = outcomeOf(dj.py, operation)?.result;
  if (rows && form === "instances") {
    const attribute = query.model.field(name)?.attname ?? name;
    return new Dict(
      everyItemOf(dj, queryset, operation).items.map((item) => [dj.py.getAttribute(item, attribute), item] as const),
    );
  }
  if (rows) {
    const items = itemsFrom(dj, queryset, operation.database, rows);
    return new Dict(rows.map((row, at) => [fromParam(dj, cellOf(row, name) ?? null), items[at] ?? null] as const));
  }
  return call.unknown(FROM_DATABASE, { entry: anotherLike(itemOf(dj, queryset, operation, ([first]) => first, true)) });
}

function iterator(dj: Django, queryset: Queryset, call: Call, self: Value, usual?: number): Value {
  const [given] = call.bind("chunk_size?");
  const size = given instanceof Unknown ? 2000 : (optional(given, asInteger) ?? usual);
  if (size === undefined && queryset.prefetches.length > 0) {
    throw new Raised("ValueError", "After prefetch_related(), iterator() needs a chunk_size.");
  }
  if (size !== undefined && size <= 0)
    throw new Raised("ValueError", "chunk_size is at least 1.", call.spanOf(0, "chunk_size"));
  const fetch = (own: Queryset): List => {
    const { target, selection } = fetching(dj, own, call);
    return everyItemOf(
      dj,
      own,
      send(dj, target, (connection) => fetchInChunks(selection, size ?? Infinity, connection)),
    );
  };
  if (!liveSession(dj.py)) return new Stream().withMore(fetch(queryset).more);
  return Stream.lazy(function* () {
    const { iterable } = queryset;
    const items = iterable ? dj.py.iterate(dj.py.call(iterable, [self])) : fetch({ ...queryset, prefetches: [] }).items;
    noteFetched(dj, self);
    // A chunk is prefetched for only when the loop gets to it.
    for (const chunk of batches(items, size ?? Math.max(1, items.length))) {
      if (queryset.prefetches.length > 0 && queryset.form === "instances")
        prefetchOnto(dj, chunk, queryset.prefetches, call.span);
      yield* chunk;
    }
  });
}

function explain(dj: Django, queryset: Queryset, call: Call): Value {
  const [, format, given] = call.bind("*", "format?", "**");
  const options = new Map(Array.from(given, ([name, value]) => [name, dj.py.isTrue(value)]));
  const how = { format: optional(format, asString), options };
  send(dj, targetOf(dj, queryset, call), (connection) => explainSteps(queryset.query, how, connection));
  return call.unknown(FROM_DATABASE, { cls: STR });
}

/** The methods that read from the database. */
export function readingMethods(dj: Django): Members {
  const { py } = dj;
  const of = (run: (dj: Django, queryset: Queryset, call: Call, self: Value) => Value): NativeFunction =>
    querysetMethod((queryset, call, self) => run(dj, queryset, call, self));
  const iterate = querysetMethod((_, call, self) => {
    const { items, more } = allItems(dj, self, call);
    return new Stream([...items]).withMore(more);
  });
  return {
    __iter__: iterate,
    __aiter__: iterate,
    __len__: querysetMethod((_, call, self) => lengthOf(allItems(dj, self, call), call)),
    __bool__: querysetMethod((_, call, self) => hasAny(allItems(dj, self, call), call)),
    _fetch_all: querysetMethod((_, call, self) => (fetchAllOnce(dj, self, call), null)),
    __getitem__: of(subscript),
    __repr__: method((self, call) => {
      // It shows the first rows.
      if (py.tracer) py.contents(callAt(call, self, "__getitem__", [new Slice(null, 21n, null)]));
      return call.unknown("it depends on the rows", { cls: STR });
    }),
    get: querysetMethod(({ query }, call, self) => {
      if (call.args.length + call.keywords.size > 0) refuseCombined(query, "get");
      const narrowed = query.setOperation ? self : py.apply(py.getAttribute(self, "filter"), call);
      const own = QUERYSET.of(narrowed);
      return hasOwnFetch(dj, narrowed) ? soleItemWith(dj, narrowed, own.query, call) : fetchItem(dj, own, call);
    }),
    first: end(dj, "first"),
    last: end(dj, "last"),
    earliest: extreme(dj, "earliest"),
    latest: extreme(dj, "latest"),
    count: querysetMethod((queryset, call, self) => {
      call.bind();
      const kept = keptRows(dj, self, call);
      if (kept) return lengthOf(kept, call);
      const operation = send(dj, targetOf(dj, queryset, call), (connection) => countSteps(queryset.query, connection));
      return resultValue(call, operation, (count) => count, INT, INTEGER);
    }),
    exists: querysetMethod((queryset, call, self) => {
      call.bind();
      const kept = keptRows(dj, self, call);
      return kept ? hasAny(kept, call) : sendExists(dj, queryset, call);
    }),
    contains: of(contains),
    aggregate: of(aggregate),
    in_bulk: of(inBulk),
    iterator: of(iterator),
    aiterator: querysetMethod((queryset, call, self) => iterator(dj, queryset, call, self, 2000)),
    explain: of(explain),
  };
}
