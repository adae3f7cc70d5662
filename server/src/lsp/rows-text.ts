import type { Cell, RowsFormat, Table } from "../protocol";
import { literal, markdownTable } from "./markdown";

/** A spreadsheet runs a cell that starts like a formula, even between quotes, unless an apostrophe comes first. */
function csvText(text: string): string {
  const inert = /^(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return /^$|[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** NULL is nothing at all, and empty text is `""`, as in PostgreSQL's CSV. */
function csvCell({ kind, text, value }: Cell): string {
  if (kind === "null") return "";
  if (kind === "number") return text;
  return csvText(kind === "duration" ? text : typeof value === "string" ? value : JSON.stringify(value));
}

function csv({ columns, rows }: Table): string {
  const lines = [columns.map(({ name }) => csvText(name)), ...rows.map((row) => row.map(csvCell))];
  return lines.map((cells) => `${cells.join(",")}\n`).join("");
}

/** `select_related` repeats column names, and an object can't. */
function distinctNames({ columns }: Table): string[] {
  const taken = new Set<string>();
  for (const { name } of columns) {
    let free = name;
    for (let count = 2; taken.has(free); count++) free = `${name}_${count}`;
    taken.add(free);
  }
  return [...taken];
}

function json(table: Table): string {
  const names = distinctNames(table);
  const objects = table.rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]?.value])));
  return `${JSON.stringify(objects, undefined, 2)}\n`;
}

function markdown({ columns, rows }: Table): string {
  const cell = ({ kind, text }: Cell): string => (kind === "null" || kind === "jsonNull" ? `*${text}*` : literal(text));
  return `${markdownTable(
    columns.map(({ name }) => literal(name)),
    rows.map((row) => row.map(cell)),
  )}\n`;
}

export function rowsText(table: Table, format: RowsFormat): string {
  return { csv, json, markdown }[format](table);
}
