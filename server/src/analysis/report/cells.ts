import { type Datum, isList, isMapping, JsonText } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { extended } from "../../values/extended";
import { pythonRepr, pythonStr } from "../../values/repr";
import type { CellMark, ExplainedRows } from "../answers";
import { spelled } from "./json";
import type { Cell, Table } from "./types";

const SYMBOLS: Readonly<Record<CellMark["kind"], string>> = { otherDate: "†", repeated: "‡", skipped: "§" };

/** As Python prints it, except that a datetime in a list doesn't turn into a call of its constructor. */
export function valueText(value: Datum): string {
  if (value instanceof JsonText) return value.text;
  if (isList(value)) return `[${value.map(valueText).join(", ")}]`;
  return typeof value === "string" || isMapping(value) ? pythonRepr(value) : pythonStr(value);
}

export function cellOf(value: Datum): Cell {
  if (value === null) return { kind: "null", text: "NULL", value: null };
  const isNumber = typeof value === "number" || typeof value === "bigint" || value instanceof Decimal;
  // Text is quoted only where it would otherwise be invisible, break its line, or pass for a missing value.
  const isPlain = typeof value === "string" && !/^(|NULL|JSON null)$|^\s|\s$|[\p{Cc}\p{Zl}\p{Zp}]/u.test(value);
  const kind = isNumber ? "number" : value instanceof Duration ? "duration" : "text";
  return { kind, text: isPlain ? value : valueText(value), value: spelled(value) };
}

/** The first mark of each kind, spelled out. */
function legendOf(marks: readonly CellMark[]): string[] {
  return Object.entries(SYMBOLS).flatMap(([kind, symbol]) => {
    const [first, ...others] = marks.filter((mark) => mark.kind === kind);
    return first
      ? `${symbol} ${first.message}${others.length > 0 ? ` The same goes for ${others.length} more.` : ""}`
      : [];
  });
}

export function tableOf({
  columns,
  types,
  rows,
  jsonNulls,
  marks = [],
  rowCount = 0,
}: ExplainedRows & { readonly rowCount?: number }): Table {
  const marksByPlace = new Map(marks.map((mark) => [`${mark.row},${mark.column}`, mark]));
  const cell = (value: Datum, place: string): Cell => {
    if (jsonNulls?.has(place)) return { kind: "jsonNull", text: "JSON null", value: null };
    const mark = marksByPlace.get(place);
    return extended(cellOf(value), { mark: mark && { symbol: SYMBOLS[mark.kind], message: mark.message } });
  };
  return {
    columns: columns.map((name, index) => ({ name, type: types?.[index] })),
    rows: rows.map((cells, row) => cells.map((value, column) => cell(value, `${row},${column}`))),
    legend: legendOf(marks),
    total: rowCount > rows.length ? rowCount : undefined,
  };
}
