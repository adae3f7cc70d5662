import type { Connection } from "../connection";
import type { BatchLimits } from "../dialects/dialect";
import { dialectOf } from "../dialects/dialects";

const limitsOf = (connection: Connection): BatchLimits =>
  dialectOf(connection).batchLimits?.(connection.release) ?? { parameters: Infinity };

/** The most parameters that Django puts in one statement. */
export const mostParameters = (connection: Connection): number => limitsOf(connection).parameters;

/** How many rows go into one statement, where each takes this many parameters. */
export function batchSize(width: number, rows: number, connection: Connection, asked = Infinity): number {
  const { parameters, singleValues = parameters } = limitsOf(connection);
  return Math.max(1, Math.min(rows, asked, width === 1 ? singleValues : Math.floor(parameters / width)));
}
