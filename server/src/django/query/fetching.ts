import type { Connection } from "../../orm/connection";
import { boundsOf } from "../../orm/fetch/pages";
import { fetchAll, fetchOne, type Owner } from "../../orm/fetch/reads";
import { isResult, needsOf, type Row } from "../../orm/fetch/row";
import { afterFetching } from "../../orm/fetch/rows";
import { withoutStatements } from "../../orm/fetch/sequence";
import type { Operation, Steps } from "../../orm/operation";
import { contentTypesFor } from "../../orm/prefetch/prefetch";
import { slice } from "../../orm/query/steps";
import type { Call, Value } from "../../python";
import { assumed, BOOL, Instance, INT, List } from "../../python";
import type { Django } from "../context";
import { rowToPrefetchFor } from "../instances/relations";
import { databaseOfInstance } from "../instances/state";
import { liveSession } from "../live/session";
import { mayAllowRelations } from "../project/routers";
import { everyItemOf, itemOf } from "./items";
import { FROM_DATABASE, operationOf, perform, send, sendNothing, type Target, targetOf } from "./operations";
import { amend, QUERYSET, type Queryset } from "./state";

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
    target: {
      ...target,
      assumptions: iterable && [assumed("quietIterable", iterable.name)],
      needs: [...contentTypesFor(query.model, prefetches), ...needsOf(row ? [row] : [])],
    },
    selection: { ...queryset, pointsAt: owner?.key && { key: owner.key, row, foreignDatabase } },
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

export function allItems(dj: Django, self: Value, call: Call): List {
  const kept = keptRows(dj, self, call);
  if (kept) return kept;
  const queryset = QUERYSET.of(self);
  const rows = everyItemOf(dj, queryset, perform(dj, wholeFetch(dj, queryset, call)));
  noteFetched(dj, self);
  dj.py.setAttribute(self, "_result_cache", rows);
  return rows;
}

export const lengthOf = (rows: List, call: Call): Value =>
  rows.more === undefined ? BigInt(rows.items.length) : call.unknown(FROM_DATABASE, { cls: INT });

export const hasAny = (rows: List, call: Call): Value =>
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
