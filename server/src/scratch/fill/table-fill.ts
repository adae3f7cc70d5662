import type { Connection } from "../../orm/connection";
import { columnSql, tableSql } from "../../orm/ddl/names";
import { plainTable, tableDefinition } from "../../orm/ddl/table";
import { builtInColumnType, columnType, maxLength } from "../../orm/fields/column-type";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { relatedModel } from "../../orm/schema/relations";
import { rulesOf } from "../sample/model-rules";
import { ifPossible } from "../tables/rows";
import { fillDialect } from "./dialects";
import { isText, spreadOf } from "./spread";
import { ColumnValues, type Sizes } from "./values";

/** A fill can be given up between two statements. */
const ROWS_IN_A_STATEMENT = 50_000;
/** The digits in which text holds the number of its row. */
const DIGITS = 6;
const ADDED_CHECK = /^ALTER TABLE .*? ADD CONSTRAINT "[^"]*" CHECK /s;
const MAKES_UNIQUE = /^(CREATE UNIQUE|ALTER TABLE) /;

export interface FillStep {
  readonly sql: string;
  /** Names what it adds, if the table is of use without that. */
  readonly optional?: string;
}

export interface TableFill {
  readonly steps: readonly FillStep[];
  /** What could not be written. */
  readonly problems: readonly string[];
}

export interface FillOptions {
  readonly connection: Connection;
  readonly sizes: Sizes;
  readonly missingCollations: ReadonlySet<string>;
  /** With only built-in types, for a table that the database has refused. */
  readonly isPlain: boolean;
}

export const leftOut = (subject: string, reason: string): string => `${subject} is left out of the plan: ${reason}`;

/** Whether a column can have another value in each row. */
function canDiffer(field: Field, sizes: Sizes): boolean {
  const rows = sizes(field.model);
  if (field.relation)
    return (
      (field.unique === true && field.null === true) || rows <= (ifPossible(() => sizes(relatedModel(field))) ?? rows)
    );
  if (spreadOf(field) === "few" || /Small/.test(field.kind)) return false;
  if (isText(field)) return (maxLength(field) ?? DIGITS) >= DIGITS;
  return isA(field, "IntegerField", "FloatField", "DateField", "UUIDField", "RangeField", "GenericIPAddressField");
}

/** For each set of columns that is unique, one column that sees to it. Where none can, rows may collide. */
function distinctColumns(model: Model, sizes: Sizes): { distinct: Set<Field>; mayCollide: boolean } {
  const distinct = new Set<Field>();
  let mayCollide = false;
  for (const { fields } of rulesOf(model).uniqueSets) {
    const able = fields.filter((field) => canDiffer(field, sizes));
    // The first foreign key keeps its long tail.
    const chosen =
      able.find((field) => distinct.has(field)) ??
      able.find((field) => !field.relation && field.kind !== "DateField") ??
      able.at(-1) ??
      fields.findLast((field) => fields.length === 1 || spreadOf(field) !== "few");
    if (chosen && (!chosen.choices?.length || chosen.primaryKey)) distinct.add(chosen);
    mayCollide ||= able.length === 0;
  }
  return { distinct, mayCollide };
}

/** The statements that make a model's table, with its rows, all of its indexes and its statistics. */
export function tableFill(model: Model, { connection, sizes, missingCollations, isPlain }: FillOptions): TableFill {
  const sql = fillDialect(connection.vendor);
  const [table, rows] = [tableSql(model, connection.vendor), sizes(model)];
  const { distinct, mayCollide } = distinctColumns(model, sizes);
  const { create, keys, additions, omissions } = tableDefinition(model, connection, {
    omitsForeignKeys: true,
    hasKeysApart: !mayCollide && !isPlain,
    missingCollations,
  });
  const values = new ColumnValues(connection, sizes);
  const fields = model.ownColumns.filter(({ generated }) => !generated);
  const cells = fields.map((field) => {
    const type = ifPossible(() => (isPlain ? builtInColumnType : columnType)(field, connection));
    return sql.stored(values.cell(field, distinct.has(field)), type && !type.includes("None") ? type : "text");
  });
  const inserts = Array.from({ length: Math.ceil(rows / ROWS_IN_A_STATEMENT) }, (_, index) => {
    const series = sql.series(index * ROWS_IN_A_STATEMENT + 1, Math.min(rows, (index + 1) * ROWS_IN_A_STATEMENT));
    const insert = `INSERT INTO ${table} (${fields.map(columnSql).join(", ")}) SELECT ${cells.join(", ")} FROM ${series}`;
    return { sql: mayCollide ? `${insert} WHERE true ON CONFLICT DO NOTHING` : insert };
  });
  // No plan depends on a check, nor on when a constraint is tested.
  const added = additions
    .filter((each) => !ADDED_CHECK.test(each.sql))
    .map((each) => ({ sql: each.sql.replace(/ DEFERRABLE INITIALLY \w+$/, ""), optional: each.subject }));
  // An index is quicker to build over the finished rows, unless it has to turn some of them away.
  const isEarly = (step: FillStep): boolean => mayCollide && MAKES_UNIQUE.test(step.sql);
  const namespace = /^(".*")\."/.exec(table)?.[1];
  return {
    steps: [
      ...(namespace ? [{ sql: `CREATE SCHEMA IF NOT EXISTS ${namespace}` }] : []),
      { sql: `DROP TABLE IF EXISTS ${table}` },
      { sql: sql.create(isPlain ? plainTable(model, connection) : create) },
      ...added.filter(isEarly),
      ...inserts,
      ...keys.map((sql) => ({ sql })),
      ...added.filter((step) => !isEarly(step)),
      { sql: sql.analyze(table) },
    ],
    problems: omissions.map(({ subject, reason }) => leftOut(subject, reason)),
  };
}
