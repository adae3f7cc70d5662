import { JsonText } from "../../values/datum";
import { extended } from "../../values/extended";
import { paramKey } from "../expressions/identity";
import type { Param } from "../placeholder";
import { raw, type Sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { SortKey } from "./ordering";
import type { SelectItem } from "./select-list";

export interface WrittenKey extends SortKey {
  readonly sql: Sql;
  /** Without its direction. */
  readonly subject: Sql;
}

/** Equal for two pieces of SQL whose text and parameters Django takes for the same. */
export function sqlKey({ text, params }: Sql, { dialect }: Writer): string | symbol {
  const isWrapped = (param: Param): boolean => param instanceof JsonText || param instanceof Uint8Array;
  return dialect.wrapsParameters && params.some(isWrapped) ? Symbol() : JSON.stringify([text, params.map(paramKey)]);
}

/** Writes the keys. A later one on the same subject could change nothing, and is dropped. */
export function writeKeys(keys: readonly SortKey[], writer: Writer): WrittenKey[] {
  const written = new Map<string | symbol, WrittenKey>();
  for (const key of keys) {
    const sql = writer.write(key.order);
    const subject = raw(sql.text.replace(/ (?:ASC|DESC)(?: NULLS \w+)?$/, ""), sql.params);
    const same = sqlKey(subject, writer);
    if (!written.has(same)) written.set(same, extended(key, { sql, subject }));
  }
  return [...written.values()];
}

/** SELECT DISTINCT has to select what it is ordered by. */
export function selectedForOrder(
  keys: readonly WrittenKey[],
  items: readonly SelectItem[],
  writer: Writer,
): SelectItem[] {
  const { query } = writer;
  if (!query.distinct || query.distinctOn.length > 0) return [];
  const selected = new Set(items.map(({ sql }) => sqlKey(sql, writer)));
  return keys
    .filter(({ isSelected, subject }) => !isSelected && !selected.has(sqlKey(subject, writer)))
    .map(({ order, subject }) => ({ expression: order, sql: subject }));
}
