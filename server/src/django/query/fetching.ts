import type { Connection } from "../../orm/connection";
import { boundsOf } from "../../orm/fetch/pages";
import { fetchAll, fetchOne, type Owner } from "../../orm/fetch/reads";
import { isResult, needsOf, type Row } from "../../orm/fetch/row";
import { afterFetching, narrowedToOne, soleRow } from "../../orm/fetch/rows";
import { withoutStatements } from "../../orm/fetch/sequence";
import type { Operation, Steps } from "../../orm/operation";
import { contentTypesFor } from "../../orm/prefetch/lookup";
import type { Query } from "../../orm/query/query";
import { slice } from "../../orm/query/steps";
import type { Call, Class, Value } from "../../python";
import { BOOL, Instance, INT, List, typeOf } from "../../python";
import { Undecidable, Raised } from "../../values/errors";
import { extended } from "../../values/extended";
import type { Django } from "../context";
import { prefetchOnto, rowToPrefetchFor } from "../instances/relations";
import { databaseOfInstance } from "../instances/state";
import { liveSession } from "../live/session";
import { classOf } from "../models/registry";
import { mayAllowRelations } from "../project/routers";
import { callAt } from "./arguments";
import { everyItemOf, itemOf } from "./items";
import { iterableDoubts } from "./iterables";
import { FROM_DATABASE, ofModel, operationOf, perform, send, sendNothing, type Target, targetOf } from "./operations";
import { amend, derive, QUERYSET, type Queryset } from "./state";

const PREFETCHED = "prefetch_related() has loaded these rows already";

/** A queryset with all that fetching it takes. */
export function fetching(
  dj: Django,
  queryset: Queryset,
  call?: Call,
): { target: Target; selection: Queryset & { pointsAt?: Owner } } {
  const { query, prefetches, owner, iterable } = queryset;
  const further = prefetches.map((each) => ({ ...each, path: each.path.split("__").slice(1).join("__") }));
  const row = owner?.key && prefetches.length > 0 ? rowToPrefetchFor(dj, owner.instance, further) : undefined;
  const target = targetOf(dj, queryset, call);
  const home = owner && databaseOfInstance(owner.instance);
  const foreignDatabase = home === undefined || home === target.database || mayAllowRelations(dj) ? undefined : home;
  return {
    target: extended(target, {
      assumptions: iterableDoubts(iterable),
      needs: [...contentTypesFor(query.model, prefetches), ...needsOf(row ? [row] : [])],
    }),
    selection: { ...queryset, pointsAt: owner?.key && { key: owner.key, row, foreignDatabase } },
  };
}

/** The fetch of all its rows. */
function wholeFetch(dj: Django, queryset: Queryset, call?: Call): Operation<Row[]> {
  const { target, selection } = fetching(dj, queryset, call);
  const { paged } = queryset;
  const needs = [...(target.needs ?? []), ...[paged?.page.count].filter(isResult)];
  return operationOf(dj, extended(target, { needs, isPage: paged !== undefined }), (connection) => {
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
export function keptRows(dj: Django, self: Value, call: Call): List | undefined {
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

export function noteFetched(dj: Django, self: Value): void {
  if (!liveSession(dj.py)) return;
  const { query, database } = targetOf(dj, QUERYSET.of(self));
  if (query) amend(self, { query: afterFetching(query, dj.connection({ database, assume: () => undefined })) });
}

/** What Django's own iterable gives: a queryset's rows, with nothing prefetched. */
export function plainItems(dj: Django, self: Value, call: Call): Value[] {
  if (!liveSession(dj.py)) throw new Undecidable("the rows of an iterable class are known only where they are fetched");
  const queryset = { ...QUERYSET.of(self), iterable: undefined, prefetches: [] };
  return everyItemOf(dj, queryset, perform(dj, wholeFetch(dj, queryset, call))).items;
}

/** Fetches a queryset's rows, unless it has them. In traced code, its class may have its own way. */
export function allItems(dj: Django, self: Value, call: Call): List {
  if (!liveSession(dj.py) || !typeOf(self).overrides("_fetch_all")) return fetchAllOnce(dj, self, call);
  callAt(call, self, "_fetch_all");
  return new List([...dj.py.iterate(dj.py.getAttribute(self, "_result_cache"))]);
}

function throughIterable(dj: Django, self: Value, iterable: Class, call: Call): List {
  const items = dj.py.iterate(dj.py.call(iterable, [self]));
  const { prefetches } = QUERYSET.of(self);
  if (prefetches.length > 0) prefetchOnto(dj, items, prefetches, call.span);
  return new List([...items]);
}

/** `_fetch_all()`. */
export function fetchAllOnce(dj: Django, self: Value, call: Call): List {
  const kept = keptRows(dj, self, call);
  if (kept) return kept;
  // Django prefetches only once for a queryset, even if `update()` has since made it forget its rows.
  const isDone = self instanceof Instance && self.attributes.get("_prefetch_done") === true;
  const queryset = isDone ? { ...QUERYSET.of(self), prefetches: [] } : QUERYSET.of(self);
  const rows =
    queryset.iterable && liveSession(dj.py)
      ? throughIterable(dj, self, queryset.iterable, call)
      : everyItemOf(dj, queryset, perform(dj, wholeFetch(dj, queryset, call)));
  noteFetched(dj, self);
  dj.py.setAttribute(self, "_result_cache", rows);
  if (queryset.prefetches.length > 0) dj.py.setAttribute(self, "_prefetch_done", true);
  return rows;
}

export const lengthOf = (rows: List, call: Call): Value =>
  rows.more === undefined ? BigInt(rows.items.length) : call.unknown(FROM_DATABASE, { cls: INT });

export const hasAny = (rows: List, call: Call): Value =>
  rows.items.length > 0 || (rows.more !== undefined && call.unknown(FROM_DATABASE, { cls: BOOL }));

/** Whether the rows of a queryset pass through code of its class's own, which is run where code is traced. */
export function hasOwnFetch(dj: Django, self: Value): boolean {
  return (
    liveSession(dj.py) !== undefined &&
    (QUERYSET.of(self).iterable !== undefined || typeOf(self).overrides("_fetch_all"))
  );
}

/** The items of a queryset like `self`, with another query. */
export function itemsWith(dj: Django, self: Value, query: Query, call: Call): Value[] {
  return allItems(
    dj,
    derive(dj, self, { method: call.site.name ?? "[:]", span: call.span }, () => ({ query })),
    call,
  ).items;
}

/** What `get()` gives for such a queryset. */
export function soleItemWith(dj: Django, self: Value, query: Query, call: Call): Value {
  const items = itemsWith(dj, self, narrowedToOne(query), call);
  try {
    return soleRow(items, query.model);
  } catch (error) {
    throw error instanceof Raised ? ofModel(dj, classOf(dj, query.model), error) : error;
  }
}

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
