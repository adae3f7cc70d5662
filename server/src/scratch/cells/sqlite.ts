import type { SqliteValue } from "../../orm/fields/sqlite-literal";
import { parseDate, parseDateTime, parseTime } from "../../orm/fields/parse-text";
import type { Datum } from "../../values/datum";

const CONVERTERS = new Map<string, (text: string) => Datum | undefined>([
  ["bool", (text) => text === "1"],
  ["date", parseDate],
  ["time", parseTime],
  ["datetime", parseDateTime],
  ["timestamp", parseDateTime],
]);

/** Django has Python's sqlite3 convert a column by the first word of its declared type. */
export function sqliteReader(declaredType: string): (cell: SqliteValue) => Datum {
  const convert = CONVERTERS.get(declaredType.toLowerCase().split(/[ (]/)[0] ?? "");
  return (cell) => (cell === null || !convert ? cell : (convert(String(cell)) ?? null));
}
