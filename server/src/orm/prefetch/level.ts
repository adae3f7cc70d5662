import type { Row } from "../fetch/row";
import type { Steps } from "../operation";
import type { Query } from "../query/query";
import { orderBy } from "../query/steps";
import type { Field } from "../schema/field";

/** The rows of one statement. A row belongs to the owners whose key is the same as its own. */
export interface Level {
  readonly rows: Row[];
  readonly rowKeys: readonly string[];
  readonly ownerKeys: readonly string[];
}

/** Where a level's rows come from. */
export interface LevelSource {
  readonly query: Query;
  /** Runs `query` once it is narrowed to the owners. */
  readonly fetch: (narrowed: Query) => Steps<Row[]>;
}

/** Where each owner gets one row, an order only matters to DISTINCT ON and to locks. */
export function unordered(query: Query): Query {
  return query.distinctOn.length > 0 || query.lock !== undefined ? query : orderBy(query, []);
}

/** Gives each row its owner as the object that `key` points at. Only a one-to-one key gives up one that it has loaded. */
export function linkedBack(level: Level, key: Field, owners: readonly Row[]): Level {
  const byKey = new Map(level.ownerKeys.map((each, index) => [each, owners[index]]));
  level.rows.forEach((row, index) => {
    const owner = byKey.get(level.rowKeys[index] ?? "") ?? owners[0];
    if (owner && (key.kind === "OneToOneField" || !row.related.has(key.name))) row.related.set(key.name, owner);
  });
  return level;
}
