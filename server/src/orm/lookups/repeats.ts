import type { Connection } from "../connection";
import type { Lookup } from "../expressions/nodes";

type Counts = WeakMap<object, WeakMap<object, number>>;

const countsByConnection = new WeakMap<object, Counts>();

/**
 * Django changes some lookups each time it writes them, so their SQL depends on how often that has happened. This
 * notes one more time, and gives the count. A lookup is known by its sides, which stay the same when it is bound again.
 */
export function countWriting({ left, right }: Lookup, connection: Connection): number {
  const counts: Counts = countsByConnection.get(connection.history ?? connection) ?? new WeakMap();
  const byRight = counts.get(left) ?? new WeakMap<object, number>();
  const count = (byRight.get(right) ?? 0) + 1;
  countsByConnection.set(connection.history ?? connection, counts.set(left, byRight.set(right, count)));
  return count;
}

export function timesWritten({ left, right }: Lookup, connection: Connection): number {
  return (
    countsByConnection
      .get(connection.history ?? connection)
      ?.get(left)
      ?.get(right) ?? 0
  );
}
