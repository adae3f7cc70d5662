import type { Statement } from "../orm/operation";
import type { Datum } from "../values/datum";

export const C_COLLATION =
  "The embedded PostgreSQL sorts text by code point, with capitals first. A server's collation would usually order these rows differently";

/** Whether the rows are sorted by a column of text that a language's collation would put in another order. */
export function restsOnCodePoints({ sql, columns = [] }: Statement, rows: readonly (readonly Datum[])[]): boolean {
  const key = /.* ORDER BY (\d+|\S+\."[^"]+") (?:ASC|DESC)/s.exec(sql)?.[1];
  if (key === undefined || rows.length < 2) return false;
  const column = columns.findIndex(
    ({ expression }, index) =>
      key === String(index + 1) || (expression?.kind === "column" && key.endsWith(`."${expression.field.column}"`)),
  );
  const texts = rows.map((row) => row[column]).filter((cell) => typeof cell === "string");
  return texts.some((text, index) => {
    const before = texts[index - 1] ?? text;
    return before !== text && before < text !== before.localeCompare(text, "en") < 0;
  });
}
