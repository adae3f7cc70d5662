import type { Connection } from "../../orm/connection";
import type { ResultColumn } from "../../orm/operation";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Raised } from "../../values/errors";
import { Zone } from "../../values/zone";
import type { CellMark } from "../answers";
import { wallTimeIn } from "./conversions";

function remarkOn(
  cell: DateTime,
  isTruncated: boolean,
  { activeZone }: Connection,
): Omit<CellMark, "row" | "column">[] {
  // A naive or truncated value is a wall time as it stands; an instant is seen on the current zone's clocks.
  const local = !cell.zone ? cell.withZone(activeZone) : isTruncated ? cell : cell.astimezone(activeZone);
  const time = `${local.withZone(undefined).toString()} in ${String(local.zone)}`;
  if (local.anomaly === "skipped") return [{ kind: "skipped", message: `${time} never happens: the clocks skip it.` }];
  if (local.anomaly) return [{ kind: "repeated", message: `${time} happens twice: the clocks go back.` }];
  if (!cell.zone || isTruncated) return [];
  const utcDate = cell.astimezone(Zone.UTC).date;
  if (local.date.ordinal === utcDate.ordinal) return [];
  return [{ kind: "otherDate", message: `This is ${time}, but ${utcDate.toString()} in UTC.` }];
}

/** The cells at a clock change, and those whose local date isn't their UTC date. */
export function cellMarks(
  rows: readonly (readonly Datum[])[],
  columns: readonly ResultColumn[] | undefined,
  connection: Connection,
): CellMark[] {
  const truncated = columns?.map(({ expression }) => Boolean(expression && wallTimeIn(expression, connection)));
  const remarks = (cell: Datum, column: number): ReturnType<typeof remarkOn> => {
    try {
      return cell instanceof DateTime ? remarkOn(cell, truncated?.[column] ?? false, connection) : [];
    } catch (error) {
      // `datetime.min` and `datetime.max` can't be moved to another zone.
      if (error instanceof Raised) return [];
      throw error;
    }
  };
  return rows.flatMap((cells, row) =>
    cells.flatMap((cell, column) => remarks(cell, column).map((remark) => ({ row, column, ...remark }))),
  );
}
