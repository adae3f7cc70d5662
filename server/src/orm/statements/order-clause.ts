import { paramKey } from "../expressions/identity";
import type { Query } from "../query/query";
import { raw, type Sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { SortKey } from "./ordering";
import type { SelectItem } from "./select-list";

export interface WrittenKey extends SortKey {
  readonly sql: Sql;
  /** Without its direction. */
  readonly subject: Sql;
}

/** Equal for two pieces of SQL with the same text and parameters. */
export const sqlKey = ({ text, params }: Sql): string => JSON.stringify([text, params.map(paramKey)]);

/** Writes the keys. A later one on the same subject could change nothing, and is dropped. */
export function writeKeys(keys: readonly SortKey[], writer: Writer): WrittenKey[] {
  const written = new Map<string, WrittenKey>();
  for (const key of keys) {
    const sql = writer.write(key.order);
    const subject = raw(sql.text.replace(/ (?:ASC|DESC)(?: NULLS \w+)?$/, ""), sql.params);
    if (!written.has(sqlKey(subject))) written.set(sqlKey(subject), { ...key, sql, subject });
  }
  return [...written.values()];
}

/** SELECT DISTINCT has to select what it is ordered by. */
export function selectedForOrder(
  query: Query,
  keys: readonly WrittenKey[],
  items: readonly SelectItem[],
): SelectItem[] {
  if (!query.distinct || query.distinctOn.length > 0) return [];
  const selected = new Set(items.map(({ sql }) => sqlKey(sql)));
  return keys
    .filter(({ isSelected, subject }) => !isSelected && !selected.has(sqlKey(subject)))
    .map(({ order, subject }) => ({ expression: order, sql: subject }));
}
