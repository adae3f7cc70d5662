import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import { columnsIn } from "../expressions/properties";
import { type Assigned, Computed, type Row } from "../fetch/row";
import { arrayOf } from "../fetch/sequence";
import { columnType } from "../fields/column-type";
import type { Statement, Steps } from "../operation";
import { draftOf, newQuery } from "../query/query";
import type { ColumnField, Field } from "../schema/field";
import { isA, storageKind } from "../schema/field-kinds";
import type { Model } from "../schema/model";
import { targetField, valueType } from "../schema/relations";
import { tableName } from "../schema/table-name";
import { joined, parameter, quote, raw, type Sql, sql } from "../sql/fragment";
import { unlessEmpty } from "../statements/select";
import { writerFor } from "../statements/select-sql";
import { returningClause, takeReturned } from "./returning";
import { bindStored, computedSql, storedParameter, withColumnType } from "./stored";

export type OnConflict =
  | { readonly kind: "ignore" }
  | { readonly kind: "update"; readonly unique: readonly Field[]; readonly update: readonly Field[] };

interface Insertion {
  /** A model that has a table. */
  readonly model: Model;
  readonly fields: readonly ColumnField[];
  readonly rows: readonly Row[];
  readonly onConflict?: OnConflict;
  /** Fields to read back beside those whose values the database chooses. */
  readonly alsoReturned?: readonly ColumnField[];
}

export const isAutomatic = (field: Field): boolean => isA(field, "AutoField", "BigAutoField", "SmallAutoField");

/** The fields whose values the database may choose. */
function returned({ model, onConflict, alsoReturned = [] }: Insertion): ColumnField[] {
  if (onConflict?.kind === "ignore") return [];
  const chosen = model.ownColumns.filter(
    (field) => isAutomatic(field) || field.isReturned || field.dbDefault || field.generated,
  );
  return [...new Set([...chosen, ...alsoReturned])];
}

const columnList = (fields: readonly Field[]): string => fields.map((field) => quote(field.column ?? "")).join(", ");

function valueSql(model: Model, field: Field, value: Assigned, connection: Connection): Sql {
  if (!(value instanceof Computed)) {
    return withColumnType(field, parameter(storedParameter(field, value, connection)), connection);
  }
  const draft = draftOf(newQuery(model));
  const bound = bindStored(draft, field, value);
  if (columnsIn(bound.expression, false).length > 0) {
    const problem = `\`${field.name}\` refers to a column, but a row that is being inserted has no values yet.`;
    throw new Raised("ValueError", problem, value.expression.span);
  }
  const written = unlessEmpty(() => computedSql(bound, writerFor(draft, connection)));
  if (!written) {
    const problem = `\`${field.name}\` is given a query that can match nothing, and Django can't write that in an INSERT.`;
    throw new Raised("EmptyResultSet", problem, value.expression.span);
  }
  return connection.release.bindsStoredValues && !bound.isDefault
    ? withColumnType(field, written, connection)
    : written;
}

function canUnnest(field: Field): boolean {
  if (field.model.release.listsChainedKeys && field.relation && targetField(field).relation) return false;
  const type = valueType(field);
  const isExotic =
    isA(type, "ArrayField", "RangeField", "HStoreField", "SearchVectorField") || isA(field, "BinaryField");
  return !isExotic && storageKind(type) !== "Field";
}

/** PostgreSQL takes several rows as one array for each column. */
function unnested({ fields, rows }: Insertion, connection: Connection): Sql | undefined {
  if (!dialectOf(connection).insertsFromArrays || rows.length < 2 || !fields.every(canUnnest)) return undefined;
  const arrays: Sql[] = [];
  for (const field of fields) {
    const values = rows.map((row) => row.values.get(field.attname) ?? null);
    const params = values.flatMap((value) =>
      value instanceof Computed ? [] : [storedParameter(field, value, connection)],
    );
    if (params.length < rows.length) return undefined;
    const [type = ""] = (columnType(field, connection) ?? "").split("(");
    arrays.push(sql`(${parameter(arrayOf(params))})::${type}[]`);
  }
  return sql`SELECT * FROM UNNEST(${joined(arrays)})`;
}

function valuesSql(insertion: Insertion, connection: Connection): Sql {
  const { model, fields, rows } = insertion;
  if (fields.length === 0) {
    const blank = dialectOf(connection).lacksDefaultKeyword ? "(NULL)" : "(DEFAULT)";
    return raw(`VALUES ${rows.map(() => blank).join(", ")}`);
  }
  const rowSql = ({ values }: Row): Sql =>
    sql`(${joined(fields.map((field) => valueSql(model, field, values.get(field.attname) ?? null, connection)))})`;
  return unnested(insertion, connection) ?? sql`VALUES ${joined(rows.map(rowSql))}`;
}

function conflictSql(onConflict: OnConflict | undefined, connection: Connection): string[] {
  if (!onConflict) return [];
  if (onConflict.kind === "ignore") return dialectOf(connection).hasInsertOrIgnore ? [] : ["ON CONFLICT DO NOTHING"];
  const changes = onConflict.update.map((field) => `${columnList([field])} = EXCLUDED.${columnList([field])}`);
  return [`ON CONFLICT(${columnList(onConflict.unique)}) DO UPDATE SET ${changes.join(", ")}`];
}

function insertStatement(insertion: Insertion, connection: Connection): Statement {
  const { model, fields, onConflict } = insertion;
  const table = quote(tableName(model, connection.vendor));
  const returning = returningClause(model, returned(insertion), connection);
  const parts = [
    onConflict?.kind === "ignore" && dialectOf(connection).hasInsertOrIgnore ? "INSERT OR IGNORE INTO" : "INSERT INTO",
    `${table} (${columnList(fields.length > 0 ? fields : [model.pk])})`,
    valuesSql(insertion, connection),
    ...conflictSql(onConflict, connection),
    ...(returning ? [returning.text] : []),
  ];
  const written = joined(parts, " ");
  const stores = fields.flatMap((field) => {
    const value = insertion.rows[0]?.values.get(field.attname) ?? null;
    return value instanceof Computed ? [] : { field, value };
  });
  const given = insertion.rows.flatMap(({ values }) => [...values.values()]);
  const computes = given.flatMap((value) => (value instanceof Computed ? value.expression : []));
  return {
    kind: "insert",
    sql: written.text,
    params: written.params,
    written,
    stores,
    computes,
    ...(returning && { columns: returning.columns }),
  };
}

/** The columns apart from those in which every row takes the default. One is always left. */
function statedFields({ fields, rows }: Insertion): readonly ColumnField[] {
  const takesDefault = ({ attname }: Field): boolean =>
    rows.map(({ values }) => values.get(attname)).every((value) => value instanceof Computed && value.isDefault);
  const stated = fields.filter((field) => !takesDefault(field));
  return stated.length > 0 ? stated : fields.slice(-1);
}

/** Inserts the rows, and gives them the values that the database chose. */
export function* insert(insertion: Insertion, connection: Connection): Steps<void> {
  const fields = connection.release.omitsDefaultColumns ? statedFields(insertion) : insertion.fields;
  takeReturned(
    { fields: returned(insertion), rows: insertion.rows },
    yield insertStatement({ ...insertion, fields }, connection),
  );
}
