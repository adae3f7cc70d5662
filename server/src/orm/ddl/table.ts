import { Raised, Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import type { Expr } from "../expressions/nodes";
import { builtInColumnType, columnType, isPositiveInteger } from "../fields/column-type";
import type { Index } from "../schema/declaration";
import type { Field } from "../schema/field";
import { isA } from "../schema/field-kinds";
import type { Model } from "../schema/model";
import { quote } from "../sql/fragment";
import { constraintsOf, foreignKey, isEnforcedKey, referencesSql } from "./constraints";
import { declaredIndex, indexesOf } from "./indexes";
import { columnSql, tableSql } from "./names";
import { expressionSql, phrase, type Rule, type Table } from "./terms";

/** Without any, the definition is Django's. */
export interface TableOptions {
  readonly omitsForeignKeys?: boolean;
  /** The primary key and the unique columns go in `keys`, where the database can add them to a table. */
  readonly hasKeysApart?: boolean;
  /** Of the indexes that make nothing unique, `plain` keeps the ascending ones over whole columns and all rows. */
  readonly indexes?: "all" | "plain";
  /** The collations to leave out. */
  readonly missingCollations?: ReadonlySet<string>;
}

interface Omission {
  /** What is missing, as the start of a sentence. */
  readonly subject: string;
  readonly reason: string;
}

export interface TableDefinition {
  readonly create: string;
  readonly keys: readonly string[];
  /** Constraints and indexes that are statements of their own. */
  readonly additions: readonly { readonly sql: string; readonly subject: string }[];
  /** What could not be written. */
  readonly omissions: readonly Omission[];
}

/** Gives a rule's SQL, or notes why there is none and gives an empty text. */
type Attempt = (rule: Rule) => string;

function attempting(omissions: Omission[] = []): Attempt {
  return ({ subject, write }) => {
    try {
      return write();
    } catch (error) {
      if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
      omissions.push({ subject, reason: error.message });
      return "";
    }
  };
}

export function autoKeyOf(model: Model): Field | undefined {
  return isA(model.pk, "AutoField", "BigAutoField", "SmallAutoField") ? model.pk : undefined;
}

function tableOf(model: Model, connection: Connection): Table {
  const { ddl, title } = dialectOf(connection);
  if (!ddl) throw new Undecidable(`tables are not written for ${title}`);
  return { model, connection, ddl, name: tableSql(model, connection.vendor) };
}

/** A type that can't be told is `text`. */
function typeSql(field: Field, { connection }: Table, name: typeof columnType): string {
  return attempting()({ subject: field.name, write: () => name(field, connection) ?? "" }) || "text";
}

function keySql(field: Field, { model, ddl }: Table): string | false {
  return field === model.pk && phrase("PRIMARY KEY", autoKeyOf(model) && ddl.autoKey);
}

function defaultSql(given: Expr, table: Table): string {
  const written = expressionSql(given, table);
  return `DEFAULT ${given.kind === "value" ? written : `(${written})`}`;
}

function generatedSql({ expression, persisted }: NonNullable<Field["generated"]>, table: Table): string {
  const storage = table.ddl.hasVirtualColumns && !persisted ? "VIRTUAL" : "STORED";
  return `GENERATED ALWAYS AS (${expressionSql(expression, table)}) ${storage}`;
}

function columnDefinition(field: Field, table: Table, options: TableOptions, attempt: Attempt): string {
  const { model, ddl } = table;
  const { generated, dbDefault, collation } = field;
  const [name, label] = [columnSql(field), `${model.label}.${field.name}`];
  const check = isPositiveInteger(field) ? `${name} >= 0` : isA(field, "JSONField") && ddl.jsonCheck?.(name);
  const refers = isEnforcedKey(field) && !options.omitsForeignKeys && !ddl.addsConstraints;
  return phrase(
    name,
    typeSql(field, table, columnType),
    collation !== undefined && !options.missingCollations?.has(collation) && `COLLATE ${quote(collation)}`,
    dbDefault && attempt({ subject: `The db_default of ${label}`, write: () => defaultSql(dbDefault, table) }),
    generated && attempt({ subject: `The expression of ${label}`, write: () => generatedSql(generated, table) }),
    !generated && (field.null ? "NULL" : "NOT NULL"),
    options.hasKeysApart && ddl.addsConstraints
      ? field === autoKeyOf(model) && ddl.autoKey
      : keySql(field, table) || (field.unique && "UNIQUE"),
    check && `CHECK (${check})`,
    refers && attempt({ subject: `The foreign key ${label}`, write: () => referencesSql(field, table) }),
  );
}

function createSql({ model, name }: Table, columns: readonly string[], constraints: readonly string[] = []): string {
  const key = model.pk.keyParts ? `PRIMARY KEY (${model.keyFields.map(columnSql).join(", ")})` : "";
  return `CREATE TABLE ${name} (${[...columns, ...constraints, key].filter(Boolean).join(", ")})`;
}

function keysSql({ model, name }: Table): string[] {
  return model.ownColumns
    .filter((field) => field === model.pk || field.unique)
    .map((field) => `ALTER TABLE ${name} ADD ${field === model.pk ? "PRIMARY KEY" : "UNIQUE"} (${columnSql(field)})`);
}

/** A model's table with its indexes and constraints, under the names that Django gives them. */
export function tableDefinition(model: Model, connection: Connection, options: TableOptions = {}): TableDefinition {
  const table = tableOf(model, connection);
  const omissions: Omission[] = [];
  const attempt = attempting(omissions);
  const keys = table.ddl.addsConstraints && !options.omitsForeignKeys ? model.ownColumns.filter(isEnforcedKey) : [];
  const rules = [
    ...constraintsOf(table),
    ...keys.map((key) => foreignKey(key, table)),
    ...indexesOf(table, options.indexes ?? "all"),
  ];
  const create = createSql(
    table,
    model.ownColumns.map((field) => columnDefinition(field, table, options, attempt)),
    rules.filter(({ isInline }) => isInline).map(attempt),
  );
  const additions = rules
    .filter(({ isInline }) => !isInline)
    .map((rule) => ({ sql: attempt(rule), subject: rule.subject }))
    .filter(({ sql }) => sql !== "");
  return {
    create,
    keys: options.hasKeysApart && table.ddl.addsConstraints ? keysSql(table) : [],
    additions,
    omissions,
  };
}

/** An index as `migrate` would add it to a model's table. */
export function indexDefinition(index: Index, model: Model, connection: Connection): string {
  return declaredIndex(index, tableOf(model, connection));
}

/** Only the columns and the key, for when a database refuses the full table, as it does a type that it lacks. */
export function plainTable(model: Model, connection: Connection): string {
  const table = tableOf(model, connection);
  const type = (field: Field): string => typeSql(field, table, builtInColumnType).replace(/^.*None.*$/, "text");
  return createSql(
    table,
    model.ownColumns.map((field) => phrase(columnSql(field), type(field), keySql(field, table))),
  );
}
