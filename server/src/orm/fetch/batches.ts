import type { Connection } from "../connection";
import { DIALECTS } from "../dialects/dialects";

/** SQLite's limit on the terms of a compound SELECT. */
const MOST_SINGLE_VALUES = 500;

/** SQLite's own limit, unless it was built with another. */
const MOST_SQLITE_VARIABLES = 32_766;

/** The most parameters that Django puts in one statement. */
export function mostParameters({ vendor, release }: Connection): number {
  return vendor === "sqlite" && release.fillsSqliteBatches
    ? MOST_SQLITE_VARIABLES
    : (DIALECTS[vendor].mostParameters ?? Infinity);
}

/** How many rows go into one statement, where each takes this many parameters. */
export function batchSize(width: number, rows: number, connection: Connection, asked = Infinity): number {
  const isCompound = width === 1 && connection.vendor === "sqlite" && !connection.release.fillsSqliteBatches;
  return Math.max(
    1,
    Math.min(rows, asked, isCompound ? MOST_SINGLE_VALUES : Math.floor(mostParameters(connection) / width)),
  );
}
