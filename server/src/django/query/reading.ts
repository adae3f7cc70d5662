import type { Connection } from "../../orm/connection";
import type { Operand } from "../../orm/expressions/nodes";
import { hasKeyOf, matching } from "../../orm/fetch/conditions";
import { explainSteps } from "../../orm/fetch/explain";
import {
  endOf,
  extremeOf,
  fetchAll,
  fetchInBulk,
  fetchInChunks,
  fetchOne,
  isUniqueKey,
  type Owner,
} from "../../orm/fetch/reads";
import { hasKey, isResult, needsOf, type Row } from "../../orm/fetch/row";
import { boundsOf } from "../../orm/fetch/pages";
import { withoutStatements } from "../../orm/fetch/sequence";
import type { Operation, Steps } from "../../orm/operation";
import { mapParam, type Param, Placeholder } from "../../orm/placeholder";
import { contentTypesFor } from "../../orm/prefetch/prefetch";
import { isSliced, type Query } from "../../orm/query/query";
import { isOrdered, refuseCombined, slice } from "../../orm/query/steps";
import { INTEGER } from "../../orm/schema/types";
import { aggregateNames, aggregateSteps, countSteps } from "../../orm/statements/aggregate";
import { existsSteps } from "../../orm/statements/exists";
import {
  asBigInt,
  asInteger,
  asString,
  BOOL,
  Dict,
  Instance,
  INT,
  List,
  optional,
  plain,
  Slice,
  STR,
  Stream,
  typeOf,
  Unknown,
} from "../../python";
import type { Call, Members, NativeFunction, Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { toParam } from "../convert";
import { toOperand } from "../expressions";
import { anotherLike } from "../instances/origin";
import { rowToPrefetchFor } from "../instances/relations";
import { instanceModel, rowOf } from "../instances/rows";
import { itemsOf, orderingsOf, requireExpression } from "./arguments";
import { itemOf } from "./items";
import {
  FROM_DATABASE,
  operationOf,
  resultPlaceholder,
  resultValue,
  send,
  sendNothing,
  type Target,
  targetOf,
} from "./operations";
import { derive, QUERYSET, querysetMethod, type Queryset } from "./state";

const PREFETCHED = "prefetch_related() has loaded these rows already";

/** A queryset with all that fetching it takes. */
function fetching(
  dj: Django,
  queryset: Queryset,
  call?: Call,
): { target: Target; selection: Queryset & { pointsAt?: Owner } } {
  const { query, prefetches, owner, iterable } = queryset;
  if (iterable) dj.py.assume(`\`${iterable.name}\`, which turns the rows into objects, sends no query of its own`);
  const further = prefetches.map((each) => ({ ...each, path: each.path.split("__").slice(1).join("__") }));
  const row = owner?.key && prefetches.length > 0 ? rowToPrefetchFor(dj, owner.instance, further) : undefined;
  return {
    target: {
      ...targetOf(dj, queryset, call),
      needs: [...contentTypesFor(query.model, prefetches), ...needsOf(row ? [row] : [])],
    },
    selection: { ...queryset, pointsAt: owner?.key && { key: owner.key, row } },
  };
}

/** The fetch of all its rows. */
function wholeFetch(dj: Django, queryset: Queryset, call?: Call): Operation<Row[]> {
  const { target, selection } = fetching(dj, queryset, call);
  const { paged } = queryset;
  const needs = [...(target.needs ?? []), ...[paged?.page.count].filter(isResult)];
  return operationOf(dj, { ...target, needs }, (connection) => {
    const query = paged ? slice(paged.whole, ...boundsOf(paged.page, connection)) : queryset.query;
    return fetchAll({ ...selection, query }, connection);
  });
}

/** What fetching a queryset would do. */
export function fetchOperation(dj: Django, queryset: Queryset): Operation {
  if (!queryset.isPrefetched) return wholeFetch(dj, queryset);
  return operationOf(dj, { ...targetOf(dj, queryset), answeredFromMemory: PREFETCHED }, () => withoutStatements(null));
}

/** The rows that a queryset has kept from an earlier fetch. */
function keptRows(dj: Django, self: Value, call: Call): List | undefined {
  const kept = self instanceof Instance ? self.attributes.get("_result_cache") : undefined;
  if (!(kept instanceof List)) return undefined;
  const queryset = QUERYSET.of(self);
  sendNothing(
    dj,
    targetOf(dj, queryset, call),
    queryset.isPrefetched ? PREFETCHED : "the queryset has fetched its rows already",
  );
  return kept;
}

function allItems(dj: Django, self: Value, call: Call): List {
  const kept = keptRows(dj, self, call);
  if (kept) return kept;
  const queryset = QUERYSET.of(self);
  if (typeOf(self).overrides("_fetch_all"))
    dj.py.assume(`\`${typeOf(self).name}._fetch_all\` sends no query of its own`);
  const operation = wholeFetch(dj, queryset, call);
  dj.py.emit(operation);
  const rows = new List().withMore(itemOf(dj, queryset, operation, ([first]) => first, true));
  dj.py.setAttribute(self, "_result_cache", rows);
  return rows;
}

const lengthOf = (rows: List, call: Call): Value =>
  rows.more === undefined ? BigInt(rows.items.length) : call.unknown(FROM_DATABASE, { cls: INT });

const hasAny = (rows: List, call: Call): Value =>
  rows.items.length > 0 || (rows.more !== undefined && call.unknown(FROM_DATABASE, { cls: BOOL }));

/** Sends the fetch of one row, and gives that row. */
export function fetchItem(
  dj: Django,
  queryset: Queryset,
  call: Call,
  steps: (selection: Queryset, connection: Connection) => Steps<Row | undefined> = fetchOne,
): Value {
  const { target, selection } = fetching(dj, queryset, call);
  return itemOf(
    dj,
    queryset,
    send(dj, target, (connection) => steps(selection, connection)),
    (row) => row,
  );
}

/** An item that is `None` where there are no rows. */
function perhapsNone(item: Value, call: Call): Value {
  return item instanceof Unknown ? item.with({ isPresent: false }) : call.unknown(FROM_DATABASE);
}

function end(dj: Django, which: "first" | "last"): NativeFunction {
  return querysetMethod((queryset, call, self) => {
    call.bind();
    const kept = which === "first" && isOrdered(queryset.query) ? keptRows(dj, self, call) : undefined;
    if (kept) return kept.items[0] ?? optional(kept.more, (item) => perhapsNone(item, call)) ?? null;
    const item = fetchItem(
      dj,
      { ...queryset, query: endOf(queryset.query, which) },
      call,
      function* (selection, connection) {
        return (yield* fetchAll(selection, connection))[0];
      },
    );
    return perhapsNone(item, call);
  });
}

function extreme(dj: Django, which: "earliest" | "latest"): NativeFunction {
  return querysetMethod((queryset, call) => {
    const ordering = orderingsOf(call, call.bind("*")[0], "FieldError");
    return fetchItem(dj, { ...queryset, query: extremeOf(queryset.query, which, ordering) }, call);
  });
}

function boundOf(dj: Django, value: Value): Param {
  if (value instanceof Unknown) return mapParam(toParam(dj, value), (bound) => bound);
  const bound = optional(value, asBigInt) ?? null;
  if (bound !== null && bound < 0n)
    throw new Raised("ValueError", "A queryset can't count from its end. Reverse its ordering instead.");
  return bound;
}

function subscript(dj: Django, queryset: Queryset, call: Call, self: Value): Value {
  const [index = null] = call.args;
  if (index instanceof Slice) {
    const [start, stop] = [boundOf(dj, index.start), boundOf(dj, index.stop)];
    const kept = keptRows(dj, self, call);
    if (kept) return new List([...kept.items]).withMore(kept.more);
    const sliced = derive(dj, self, { method: "[:]", span: call.span }, ({ query }) => ({
      query: slice(query, start, stop),
    }));
    return index.step === null ? sliced : allItems(dj, sliced, call);
  }
  if (!(index instanceof Unknown) && !["bigint", "boolean"].includes(typeof plain(index))) {
    throw new Raised("TypeError", `A queryset takes an integer or a slice, not a ${typeOf(index).name}.`);
  }
  const position = boundOf(dj, index);
  const kept = keptRows(dj, self, call);
  if (kept?.more !== undefined) return position === 0n ? kept.more : anotherLike(kept.more);
  if (kept) return dj.py.callMethod(kept, "__getitem__", [index]);
  const start = position instanceof Placeholder ? position.typed(INTEGER) : position;
  const query = slice(
    queryset.query,
    start,
    mapParam(start, (value) => (value as bigint) + 1n),
  );
  return fetchItem(dj, { ...queryset, query }, call, function* (selection, connection) {
    const [row] = yield* fetchAll(selection, connection);
    if (!row) throw new Raised("IndexError", "The queryset has no row at this position.");
    return row;
  });
}

function aggregate(dj: Django, queryset: Queryset, call: Call): Value {
  const [args, keywords] = call.bind("*", "**");
  const entry = (value: Value, place: number | string) => {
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
  const total = (name: string): Value =>
    new Unknown(name, FROM_DATABASE, { tag: resultPlaceholder(name, operation, (totals) => totals.get(name)) });
  return new Dict(names.map((name) => [name, total(name)] as const));
}

export function sendExists(dj: Django, queryset: Queryset, call: Call, query: Query = queryset.query): Value {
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
  if (keptRows(dj, self, call)) return call.unknown(FROM_DATABASE, { cls: BOOL });
  return sendExists(dj, queryset, call, matching(query, hasKeyOf(row)));
}

function inBulk(dj: Django, queryset: Queryset, call: Call): Value {
  const [given, , field = "pk"] = call.bind("id_list?", "*", "field_name?");
  const [{ query, form }, name] = [queryset, asString(field)];
  if (isSliced(query)) throw call.mistake("can't follow a slice");
  if (form !== "instances") throw call.mistake("can't follow values() or values_list()");
  if (!isUniqueKey(query, name)) {
    throw new Raised(
      "ValueError",
      `in_bulk() needs a unique field, and \`${name}\` is not one.`,
      call.spanOf("field_name"),
    );
  }
  const toKey = (value: Value): Operand => toOperand(dj.py, value, call.spanOf(0, "id_list"));
  const keys = optional(given, (all) => itemsOf(dj, all).map(toKey));
  const { target, selection } = fetching(dj, queryset, call);
  const operation = send(dj, target, (connection) =>
    keys ? fetchInBulk(selection, name, keys, connection) : fetchAll(selection, connection),
  );
  if (keys?.length === 0) return new Dict();
  return call.unknown(FROM_DATABASE, { entry: anotherLike(itemOf(dj, queryset, operation, ([first]) => first, true)) });
}

function iterator(dj: Django, queryset: Queryset, call: Call, usual?: number): Value {
  const [given] = call.bind("chunk_size?");
  const size = given instanceof Unknown ? 2000 : (optional(given, asInteger) ?? usual);
  if (size === undefined && queryset.prefetches.length > 0) {
    throw new Raised("ValueError", "After prefetch_related(), iterator() needs a chunk_size.");
  }
  if (size !== undefined && size <= 0)
    throw new Raised("ValueError", "chunk_size is at least 1.", call.spanOf(0, "chunk_size"));
  const { target, selection } = fetching(dj, queryset, call);
  const operation = send(dj, target, (connection) => fetchInChunks(selection, size ?? Infinity, connection));
  return new Stream().withMore(itemOf(dj, queryset, operation, ([first]) => first, true));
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
    _fetch_all: querysetMethod((_, call, self) => (allItems(dj, self, call), null)),
    __getitem__: of(subscript),
    get: querysetMethod(({ query }, call, self) => {
      if (call.args.length + call.keywords.size > 0) refuseCombined(query, "get");
      const narrowed = query.setOperation ? self : py.apply(py.getAttribute(self, "filter"), call);
      return fetchItem(dj, QUERYSET.of(narrowed), call);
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
    iterator: querysetMethod((queryset, call) => iterator(dj, queryset, call)),
    aiterator: querysetMethod((queryset, call) => iterator(dj, queryset, call, 2000)),
    explain: of(explain),
  };
}
