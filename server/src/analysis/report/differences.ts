import type { Cell, Table } from "./types";

export const rowKey = (row: readonly Cell[]): string => JSON.stringify(row.map(({ kind, text }) => [kind, text]));

/** Marks the rows that the other table lacks; only the cells that differ where a row with the same first cell is there. */
export function markedRows(own: Table, other: readonly (readonly Cell[])[]): Table {
  const unmatched = new Map<string, (readonly Cell[])[]>();
  for (const row of other) unmatched.set(rowKey(row), [...(unmatched.get(rowKey(row)) ?? []), row]);
  const isShared = own.rows.map((row) => unmatched.get(rowKey(row))?.pop() !== undefined);
  const left = [...unmatched.values()].flat();
  const rows = own.rows.map((row, index) => {
    if (isShared[index]) return row;
    const twin = left.find(([first]) => first?.text === row[0]?.text);
    return row.map((cell, column) => (twin?.[column]?.text === cell.text ? cell : { ...cell, differs: true }));
  });
  return { ...own, rows };
}
