import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import type { Param } from "../placeholder";
import { resolved } from "./row";

/** One page of a Paginator. */
export interface Page {
  readonly number: bigint;
  readonly size: bigint;
  /** The most rows that the last page takes over, to save a page of their own. */
  readonly orphans: bigint;
  /** The number of all rows. */
  readonly count: Param;
  /** A number past the end gives the last page, as in `get_page()`. */
  readonly isLenient: boolean;
}

export function lastPage(total: bigint, size: bigint, orphans: bigint): bigint {
  return total - orphans <= size ? 1n : (total - orphans + size - 1n) / size;
}

/** Where a page starts and stops. Only the count tells whether it is the last one. */
export function boundsOf({ number, size, orphans, count, isLenient }: Page, connection: Connection): [bigint, bigint] {
  const total = resolved(count, connection);
  if (typeof total !== "bigint") {
    connection.assume(assuming("fullPageOrLast"));
    return [(number - 1n) * size, number * size];
  }
  const last = lastPage(total, size, orphans);
  if (number > last && !isLenient)
    throw new Raised("EmptyPage", `There is no page ${number}: the last one is ${last}.`);
  const shown = number > last ? last : number;
  return [(shown - 1n) * size, shown === last ? total : shown * size];
}
