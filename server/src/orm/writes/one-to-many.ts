import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { inSetOrder } from "../fetch/collections";
import { amongRows, baseQuery, matching } from "../fetch/conditions";
import { fetchAll, type Owner } from "../fetch/reads";
import { hasKey, identityOf, isStandIn, keyOf, type Row, settled } from "../fetch/row";
import type { Steps } from "../operation";
import type { Param } from "../placeholder";
import type { Prefetch } from "../prefetch/lookup";
import type { Query } from "../query/query";
import { type DeleteOptions, planDelete } from "./deletion";
import { type Change, planUpdate } from "./update";

/** One instance's side of a reverse foreign key or a generic relation. */
interface Owned {
  /** The rows that belong to it now. */
  readonly query: Query;
  /** What their manager prefetches. */
  readonly prefetches?: readonly Prefetch[];
  readonly pointsAt?: Owner;
  /** For `bulk=False`: saves the wanted object at this position. */
  readonly save?: (index: number) => Steps<void>;
  /** What makes a row belong to it. */
  readonly changes: readonly Change[];
  /** Present where a row that no longer belongs is deleted. Otherwise its key becomes NULL. */
  readonly deletes?: DeleteOptions;
}

/** `set()`: lets go of the rows that aren't wanted, and takes those that are missing. */
export function* setOwned(
  { query, prefetches = [], pointsAt, save, changes, deletes }: Owned,
  given: readonly Row[],
  connection: Connection,
): Steps<void> {
  const wanted = given.map((row) => settled(row, connection));
  const present = yield* fetchAll({ query, prefetches, pointsAt }, connection);
  if (wanted.some((row) => !hasKey(row)))
    throw new Raised("TypeError", "set() can't compare an object that has no key yet.");
  if (present.some(isStandIn)) connection.assume(assuming("oneRelated"));
  const without = (all: readonly Row[], others: readonly Row[]): Row[] => {
    const keys = new Set(others.map(identityOf));
    return all.filter((row) => !keys.has(identityOf(row)));
  };
  const gone = without(present, wanted);
  if (gone.length > 0) {
    // Their keys pass through two sets on the way.
    const first = (row: Row): Param => keyOf(row)[0] ?? null;
    const keys = inSetOrder(inSetOrder(present.map(first)).filter((key) => gone.some((row) => first(row) === key)));
    const leaving = matching(query, amongRows(gone.sort((a, b) => keys.indexOf(first(a)) - keys.indexOf(first(b)))));
    const cleared = changes.map(({ field }) => ({ field, value: null }));
    yield* (deletes ? planDelete(leaving, deletes) : planUpdate(leaving, cleared))(connection);
  }
  const missing = without(wanted, present);
  if (save) for (const row of missing) yield* save(wanted.indexOf(row));
  else yield* planUpdate(matching(baseQuery(query.model), amongRows(missing)), changes)(connection);
}
