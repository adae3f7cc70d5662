/** `delete()`: a plan from the schema, a search over the rows, a schedule of writes, and the running of it. */

import { assuming } from "../../../values/assumptions";
import { Raised } from "../../../values/errors";
import type { Connection } from "../../connection";
import { fetchAll } from "../../fetch/reads";
import { type Row, settled } from "../../fetch/row";
import type { Steps } from "../../operation";
import type { Prefetch } from "../../prefetch/lookup";
import type { Query } from "../../query/query";
import { orderBy, refuseCombined, refuseSliced, selectRelated } from "../../query/steps";
import type { Model } from "../../schema/model";
import { deleteMatching } from "../delete-statement";
import { planUpdate } from "../update";
import type { DeleteListener, DeleteOptions } from "./options";
import { needsRows } from "./plan";
import { refuseIfBlocked } from "./refusals";
import { type Action, schedule } from "./schedule";
import { search } from "./search";

export type { DeleteListener, DeleteOptions };

/** How many rows of each model a deletion removes, in the order in which it comes to them. */
export type Deleted = ReadonlyMap<Model, number>;

function* run(
  actions: readonly Action[],
  listener: DeleteListener | undefined,
  connection: Connection,
): Steps<Deleted> {
  const deleted = new Map<Model, number>();
  for (const action of actions) {
    if (action.kind === "update") yield* planUpdate(action.query, [action.change])(connection);
    else if (action.kind === "delete") {
      const count = yield* deleteMatching(action.query, connection);
      if (count > 0) deleted.set(action.query.model, (deleted.get(action.query.model) ?? 0) + count);
    } else for (const row of action.rows) listener?.announce(action.kind, row);
  }
  listener?.finish(actions.flatMap((action) => (action.kind === "pre_delete" ? action.rows : [])));
  return deleted;
}

function assumeAboutKeys({ schema }: Model, connection: Connection): void {
  if (schema.incomplete) connection.assume(assuming("noUnreadKeys", schema.incomplete));
}

function* deleteRows(rows: readonly Row[], options: DeleteOptions, connection: Connection): Steps<Deleted> {
  const findings = yield* search(rows, options, connection);
  yield* refuseIfBlocked(findings, connection);
  return yield* run(schedule(findings), options.listener, connection);
}

/** Checks `query.delete()`. */
export function planDelete(
  given: Query,
  options: DeleteOptions,
  prefetches: readonly Prefetch[] = [],
): (connection: Connection) => Steps<Deleted> {
  refuseCombined(given, "delete");
  refuseSliced(given, "delete");
  if (given.distinctOn.length > 0) throw new Raised("TypeError", "delete() can't follow distinct() with field names.");
  if (given.valueNames !== undefined) throw new Raised("TypeError", "delete() can't follow values() or values_list().");
  const query = { ...selectRelated(orderBy(given, []), null), lock: undefined };
  return function* (connection) {
    assumeAboutKeys(query.model, connection);
    return needsRows(query.model, options.hasReceivers)
      ? yield* deleteRows(yield* fetchAll({ query, prefetches }, connection), options, connection)
      : yield* run([{ kind: "delete", query }], options.listener, connection);
  };
}

/** `instance.delete()`. */
export function* deleteRow(row: Row, options: DeleteOptions, connection: Connection): Steps<Deleted> {
  assumeAboutKeys(row.model, connection);
  const deleted = yield* deleteRows([settled(row, connection)], options, connection);
  // An instance that nothing can depend on is counted even where its row was gone already.
  return deleted.size > 0 || needsRows(row.model, options.hasReceivers) ? deleted : new Map([[row.model, 0]]);
}
