import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import type { Statement } from "../operation";
import type { Query } from "../query/query";
import { listedNames } from "../query/selection";
import { type Field, partsOf } from "../schema/field";
import type { Model } from "../schema/model";
import { attempt } from "../sql/verdict";
import type { SelectOptions } from "../sql/writer";
import { resultColumns } from "./columns";
import type { Output } from "./outputs";
import type { SelectedObject } from "./related";
import { writeSelect, type WrittenSelect } from "./select-sql";
import { ORDER_COLUMN } from "./set-ordering";

/** Where in a row the fields of an instance are, and those of the objects that `select_related` adds, by accessor. */
export interface RowShape {
  readonly model: Model;
  readonly fields: ReadonlyMap<Field, number>;
  readonly related: ReadonlyMap<string, RowShape>;
}

type Entry = readonly [name: string, position: number | readonly number[]];

interface Fetch {
  /** Absent when the query can match nothing, and so isn't sent. */
  readonly statement: Statement | undefined;
  /** The name of each column. */
  readonly names: readonly string[];
  /** What `values` gives under each name: the position of a column, or those of a composite key's. */
  readonly entries: readonly Entry[];
  /** Absent after `values`. */
  readonly shape: RowShape | undefined;
  /** The positions of annotations and extras. */
  readonly computed: ReadonlyMap<string, number>;
}

/** What `write` gives, or undefined where the query can match nothing. */
export function unlessEmpty<Written extends object>(write: () => Written): Written | undefined {
  const written = attempt(write);
  if (written !== true) return written || undefined;
  const message = "A condition here holds for every row, and Django can't write such a one in this place.";
  throw new Raised("FullResultSet", message);
}

function statementOf(
  { sql, items, query, ordering, hasSortColumns }: WrittenSelect,
  connection: Connection,
): Statement {
  const forOrder = ordering.flatMap(({ order: { inner } }) =>
    inner.kind === "selected" && inner.name.startsWith(ORDER_COLUMN)
      ? (inner.source.kind === "columns" ? partsOf(inner.source.field) : [inner]).map(() => ({
          name: inner.name,
          type: undefined,
          read: (cell: Datum) => cell,
        }))
      : [],
  );
  // To drop the sort columns Django counts entries, so it cuts a row with a composite key too short.
  if (hasSortColumns && items.slice(0, -1).some(({ expression }) => expression.kind === "columns"))
    throw new Undecidable("Django loses the values after a composite key when DISTINCT is ordered by other columns");
  const own = resultColumns(items, connection).slice(0, hasSortColumns ? items.length : undefined);
  return {
    kind: "select",
    sql: sql.text,
    params: sql.params,
    written: sql,
    columns: [...own, ...forOrder],
    query,
  };
}

export function selectStatement(query: Query, connection: Connection, options?: SelectOptions): Statement | undefined {
  const written = unlessEmpty(() => writeSelect(query, connection, options));
  return written && statementOf(written, connection);
}

function shapeOf({ model, positions, related }: SelectedObject, items: readonly Output[]): RowShape {
  const fields = new Map<Field, number>();
  for (const position of positions) {
    const node = items[position]?.expression;
    if (node?.kind === "column") fields.set(node.field, position);
  }
  return {
    model,
    fields,
    related: new Map(related.map((object) => [object.accessor, shapeOf(object, items)])),
  };
}

function entriesOf({ items, query }: WrittenSelect, columns: readonly string[]): Entry[] {
  const stated = listedNames(query) ?? [];
  let next = 0;
  const own = items.map(({ expression }, index): Entry => {
    if (expression.kind === "columns") return [stated[index] ?? "pk", partsOf(expression.field).map(() => next++)];
    return [columns[next] ?? "", next++];
  });
  return [...own, ...plainEntries(columns).slice(next)];
}

const plainEntries = (names: readonly string[]): Entry[] => names.map((name, position) => [name, position]);

const columnNames = ([name, position]: Entry): string[] =>
  typeof position === "number" ? [name] : position.map((_, part) => `${name}[${part}]`);

export function fetchOf(query: Query, connection: Connection): Fetch {
  const written = unlessEmpty(() => writeSelect(query, connection));
  if (!written) {
    const names = query.valueNames ?? [];
    return { statement: undefined, names, entries: plainEntries(names), shape: undefined, computed: new Map() };
  }
  const statement = statementOf(written, connection);
  const entries = entriesOf(written, statement.columns?.map(({ name }) => name) ?? []);
  const isComputed = (name: string): boolean => query.annotations.has(name) || query.extraSelect.has(name);
  const computed = new Map<string, number>();
  written.items.forEach(({ alias }, index) => alias !== undefined && isComputed(alias) && computed.set(alias, index));
  const isPlain = entries.every((entry) => typeof entry[1] === "number");
  return {
    statement,
    names: isPlain ? entries.map((entry) => entry[0]) : entries.flatMap(columnNames),
    entries,
    shape: query.valueNames ? undefined : shapeOf(written.root, written.items),
    computed,
  };
}
