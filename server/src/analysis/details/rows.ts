import type { Connection } from "../../orm/connection";
import type { ResultColumn } from "../../orm/operation";
import type { FieldType } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Executed } from "../../scratch/types";
import type { ExplainedRows } from "../answers";
import { cellMarks } from "../time-zones/marks";

/** The user's own field class, where it is one. */
export function typeName(type: FieldType | undefined): string | undefined {
  return type?.subclasses?.[0]?.split(".").at(-1) ?? type?.kind;
}

/** `columns` is absent for raw SQL. */
export function explainedRows(
  executed: Pick<Executed, "columns" | "rows" | "driverRows">,
  columns: readonly ResultColumn[] | undefined,
  connection: Connection,
  limit: number,
): ExplainedRows {
  const rows = executed.rows.slice(0, limit);
  const jsonNulls = (columns ?? []).flatMap(({ type }, column) =>
    type && isA(type, "JSONField")
      ? rows.flatMap((cells, row) =>
          cells[column] === null && executed.driverRows[row]?.[column] !== null ? `${row},${column}` : [],
        )
      : [],
  );
  return {
    columns: executed.columns,
    types: columns?.map(({ type }) => typeName(type)),
    rows,
    jsonNulls: new Set(jsonNulls),
    marks: cellMarks(rows, columns, connection),
  };
}
