import type { Datum } from "../../values/datum";
import { datumKey } from "../../values/equality";
import { valueText } from "../report/cells";
import { counted } from "../report/words";

const MOST_ROWS = 3;
const MOST_COLUMNS = 5;

type Row = readonly Datum[];

export interface Rows {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

/** Rows on which a query as written and as fixed differ. */
export interface Proof {
  readonly summary: string;
  readonly written: Rows;
  readonly fixed: Rows;
}

const textAt = (row: Row, index: number): string => valueText(row[index] ?? null);

/** The rows of one result that the other lacks, copies counted, by their first column. */
function without(rows: readonly Row[], others: readonly Row[]): Row[] {
  const left = new Map<string, number>();
  for (const key of others.map(datumKey)) left.set(key, (left.get(key) ?? 0) + 1);
  const lacking = rows.filter((row) => {
    const count = left.get(datumKey(row)) ?? 0;
    left.set(datumKey(row), count - 1);
    return count <= 0;
  });
  return lacking.sort((a, b) => textAt(a, 0).localeCompare(textAt(b, 0), "en", { numeric: true }));
}

/** A few rows. Of a wide result, the columns that name a row, and those that `matters` picks. */
export function excerpt(
  { columns, rows: all }: Rows,
  rows: readonly Row[],
  matters: (column: string) => boolean,
): Rows {
  const label = all[0]?.findIndex((cell) => typeof cell === "string");
  const isKept = (name: string, index: number): boolean =>
    columns.length < MOST_COLUMNS || index === 0 || index === label || matters(name);
  const kept = [...columns.keys()].filter((index) => isKept(columns[index] ?? "", index));
  return {
    columns: columns.filter(isKept),
    rows: rows.slice(0, MOST_ROWS).map((row) => kept.map((index) => row[index] ?? null)),
  };
}

/** Where the same rows come back with other values. */
function changedValues(written: Rows, fixed: Rows, extra: readonly Row[], missing: readonly Row[]): Proof | undefined {
  const [[before], [after], { columns }] = [extra, missing, written];
  const isPaired =
    written.rows.length === 1 || extra.every((row, at) => textAt(row, 0) === textAt(missing[at] ?? [], 0));
  if (!before || !after || written.rows.length !== fixed.rows.length || !isPaired) return undefined;
  const index = columns.findIndex((_, at) => datumKey(before[at] ?? null) !== datumKey(after[at] ?? null));
  const [first = "", name = ""] = [columns[0], columns[index]];
  const place = written.rows.length > 1 ? `Where \`${first}\` is ${textAt(before, 0)}, ` : "";
  return {
    summary: `${place}\`${name}\` is ${textAt(before, index)} as written and ${textAt(after, index)} once fixed.`,
    written: excerpt(written, extra, (column) => column === name),
    fixed: excerpt(fixed, missing, (column) => column === name),
  };
}

/** Undefined where the two results hold the same rows. */
export function difference(written: Rows, fixed: Rows, matters: (column: string) => boolean): Proof | undefined {
  const [extra, missing] = [without(written.rows, fixed.rows), without(fixed.rows, written.rows)];
  if (extra.length + missing.length === 0) return undefined;
  const summary =
    extra.length === 0
      ? `As written it misses ${counted(missing.length, "row")}.`
      : missing.length === 0
        ? `As written it has ${counted(extra.length, "row")} too many.`
        : `As written it gives ${counted(written.rows.length, "row")}, and once fixed ${fixed.rows.length}. These differ.`;
  const values = changedValues(written, fixed, extra, missing);
  return values ?? { summary, written: excerpt(written, extra, matters), fixed: excerpt(fixed, missing, matters) };
}
