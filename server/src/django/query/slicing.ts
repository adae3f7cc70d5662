import { fetchAll } from "../../orm/fetch/reads";
import { mapParam, type Param, Placeholder } from "../../orm/placeholder";
import { slice } from "../../orm/query/steps";
import { INTEGER } from "../../orm/schema/types";
import type { Call, Value } from "../../python";
import { asBigInt, List, optional, plain, Slice, typeOf, Unknown } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { toParam } from "../convert";
import { anotherLike } from "../instances/origin";
import { derive, type Queryset } from "./state";

import { allItems, fetchItem, hasOwnFetch, itemsWith, keptRows } from "./fetching";
import { callAt } from "./arguments";

function boundOf(dj: Django, value: Value): Param {
  if (value instanceof Unknown) return mapParam(toParam(dj, value), (bound) => bound);
  const bound = optional(value, asBigInt) ?? null;
  if (bound !== null && bound < 0n)
    throw new Raised("ValueError", "A queryset can't count from its end. Reverse its ordering instead.");
  return bound;
}

/** `queryset[index]` and `queryset[start:stop]`. */
export function subscript(dj: Django, queryset: Queryset, call: Call, self: Value): Value {
  const [index = null] = call.args;
  if (index instanceof Slice) {
    const [start, stop] = [boundOf(dj, index.start), boundOf(dj, index.stop)];
    const kept = keptRows(dj, self, call);
    if (kept)
      return kept.more === undefined
        ? callAt(call, kept, "__getitem__", [index])
        : new List([...kept.items]).withMore(kept.more);
    const sliced = derive(dj, self, { method: "[:]", span: call.span }, ({ query }) => ({
      query: slice(query, start, stop),
    }));
    if (index.step === null) return sliced;
    const rows = allItems(dj, sliced, call);
    return rows.more === undefined ? callAt(call, rows, "__getitem__", [new Slice(null, null, index.step)]) : rows;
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
  if (hasOwnFetch(dj, self)) return callAt(call, new List(itemsWith(dj, self, query, call)), "__getitem__", [0n]);
  return fetchItem(dj, { ...queryset, query }, call, function* (selection, connection) {
    const [row] = yield* fetchAll(selection, connection);
    if (!row) throw new Raised("IndexError", "The queryset has no row at this position.");
    return row;
  });
}
