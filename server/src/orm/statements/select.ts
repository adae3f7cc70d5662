import type { Datum } from "../../values/datum";
import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import type { Statement } from "../operation";
import type { Query } from "../query/query";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { attempt } from "../sql/verdict";
import { resultColumns } from "./columns";
import type { Output } from "./outputs";
import type { SelectedObject } from "./related";
import { type SelectOptions, writeSelect, type WrittenSelect } from "./select-sql";
import { ORDER_COLUMN } from "./set-operation";

/** Where in a row the fields of an instance are, and those of the objects that `select_related` adds, by accessor. */
export interface RowShape {
  readonly model: Model;
  readonly fields: ReadonlyMap<Field, number>;
  readonly related: ReadonlyMap<string, RowShape>;
}

interface Fetch {
  /** Absent when the query can match nothing, and so isn't sent. */
  readonly statement: Statement | undefined;
  /** The name of each column. */
  readonly names: readonly string[];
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

function statementOf({ sql, items, query, ordering }: WrittenSelect, connection: Connection): Statement {
  const forOrder = ordering.flatMap(({ order: { inner } }) =>
    inner.kind === "selected" && inner.name.startsWith(ORDER_COLUMN)
      ? [{ name: inner.name, type: undefined, read: (cell: Datum) => cell }]
      : [],
  );
  return {
    kind: "select",
    sql: sql.text,
    params: sql.params,
    columns: [...resultColumns(items, connection), ...forOrder],
    query,
  };
}

export function selectStatement(query: Query, connection: Connection, options?: SelectOptions): Statement | undefined {
  const written = unlessEmpty(() => writeSelect(query, connection, options));
  return written && statementOf(written, connection);
}

function shapeOf({ model, positions, related }: SelectedObject, items: readonly Output[]): RowShape {
  const fields = positions.flatMap((position) => {
    const node = items[position]?.expression;
    return node?.kind === "column" ? [[node.field, position] as const] : [];
  });
  return {
    model,
    fields: new Map(fields),
    related: new Map(related.map((object) => [object.accessor, shapeOf(object, items)])),
  };
}

export function fetchOf(query: Query, connection: Connection): Fetch {
  const written = unlessEmpty(() => writeSelect(query, connection));
  if (!written) return { statement: undefined, names: query.valueNames ?? [], shape: undefined, computed: new Map() };
  const statement = statementOf(written, connection);
  const names = statement.columns?.map(({ name }) => name) ?? [];
  const isComputed = (name: string): boolean => query.annotations.has(name) || query.extraSelect.has(name);
  return {
    statement,
    names,
    shape: query.valueNames ? undefined : shapeOf(written.root, written.items),
    computed: new Map(
      written.items.flatMap(({ alias }, index) =>
        alias !== undefined && isComputed(alias) ? [[alias, index] as const] : [],
      ),
    ),
  };
}
