import type { Connection, Vendor } from "../../orm/connection";
import { columnSql, tableSql } from "../../orm/ddl/names";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import type { Schema } from "../../orm/schema/schema";
import { Raised, Undecidable } from "../../values/errors";
import type { ContentTypes } from "../content-types";
import type { DataSource } from "../types";

/** Each column's value as SQL. A column that is left out gets the database's default. */
export type Cells = ReadonlyMap<Field, string>;

export interface Row {
  readonly cells: Cells;
  /** The database has refused it: gives another row to try in its place, or the problem to report. */
  refused(complaint: string): Row | string;
}

/** The rows of every table, for one schema on one database. */
export interface RowSource {
  readonly data: DataSource;
  readonly schema: Schema;
  readonly connection: Connection;
  readonly contentTypes: ContentTypes;
  readonly problems: readonly string[];
  rowsOf(model: Model): readonly Row[];
}

/** The rows must all set the same columns. */
export function insertSql(model: Model, rows: readonly Cells[], vendor: Vendor): string {
  const fields = [...(rows[0]?.keys() ?? [])];
  const values = rows.map((cells) => `(${fields.map((field) => cells.get(field)).join(", ")})`);
  const body =
    fields.length > 0 ? `(${fields.map(columnSql).join(", ")}) VALUES ${values.join(", ")}` : "DEFAULT VALUES";
  return `INSERT INTO ${tableSql(model, vendor)} ${body}`;
}

/** Whether an error is about the user's code or data, and not a fault of ours. */
export function isExpected(error: unknown): error is Raised | Undecidable {
  return error instanceof Raised || error instanceof Undecidable;
}

/** Undefined where Python would raise, or what it would do can't be told. */
export function ifPossible<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isExpected(error)) return undefined;
    throw error;
  }
}
