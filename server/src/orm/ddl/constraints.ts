import type { Constraint, Deferrable } from "../schema/declaration";
import type { Field } from "../schema/field";
import { targetField } from "../schema/relations";
import { quote } from "../sql/fragment";
import { bareTable, columnName, columnSql, derivedName, tableSql } from "./names";
import {
  bareWord,
  columnList,
  expressionSql,
  fieldNamed,
  includeSql,
  phrase,
  type Rule,
  type Table,
  termList,
  termSql,
  whereSql,
} from "./terms";

type Of<Kind extends Constraint["kind"]> = Extract<Constraint, { kind: Kind }>;

const deferralSql = (deferrable: Deferrable | undefined): string | undefined =>
  deferrable && `DEFERRABLE INITIALLY ${deferrable.toUpperCase()}`;

const nullsSql = ({ nullsDistinct }: Of<"unique">): string | false =>
  nullsDistinct !== undefined && `NULLS ${nullsDistinct ? "" : "NOT "}DISTINCT`;

const added = (name: string, clause: string, table: Table): string =>
  `ALTER TABLE ${table.name} ADD CONSTRAINT ${quote(name)} ${clause}`;

/** Only an index can say these. */
function needsIndex({ condition, expressions, include = [], opclasses = [] }: Of<"unique">): boolean {
  return condition !== undefined || [expressions, include, opclasses].some(({ length }) => length > 0);
}

/** Django leaves out a constraint with an option that the database lacks. */
function isKept(constraint: Constraint, { ddl }: Table): boolean {
  if (ddl.hasIndexOptions || constraint.kind === "check") return true;
  if (constraint.kind === "exclusion") return false;
  return !constraint.deferrable && constraint.nullsDistinct === undefined && !constraint.include?.length;
}

function exclusionSql(constraint: Of<"exclusion">, table: Table): string {
  const { expressions, opclasses = [], indexType = "GIST", condition, deferrable } = constraint;
  const terms = expressions.map(
    ({ expression, operator }, position) => `${termSql(expression, opclasses[position], table)} WITH ${operator}`,
  );
  return phrase(
    `EXCLUDE USING ${bareWord(indexType)} (${terms.join(", ")})`,
    includeSql(constraint, table),
    condition && `WHERE (${expressionSql(condition, table)})`,
    deferralSql(deferrable),
  );
}

function clauseSql(constraint: Constraint, table: Table): string {
  if (constraint.kind === "check") return `CHECK (${expressionSql(constraint.condition, table)})`;
  if (constraint.kind === "exclusion") return exclusionSql(constraint, table);
  return phrase(
    "UNIQUE",
    nullsSql(constraint),
    columnList(constraint.fields, table),
    deferralSql(constraint.deferrable),
  );
}

function uniqueIndex(constraint: Of<"unique">, table: Table): string {
  return phrase(
    `CREATE UNIQUE INDEX ${quote(constraint.name)} ON ${table.name} ${termList(constraint, table)}`,
    includeSql(constraint, table),
    nullsSql(constraint),
    whereSql(constraint, table),
  );
}

/** Where a constraint can be added later it is, so that one which the database refuses doesn't take the table along. */
function declared(constraint: Constraint, table: Table): Rule {
  const { name } = constraint;
  const subject = `The constraint \`${name}\` of ${table.model.label}`;
  if (constraint.kind === "unique" && needsIndex(constraint))
    return { subject, write: () => uniqueIndex(constraint, table) };
  if (table.ddl.addsConstraints) return { subject, write: () => added(name, clauseSql(constraint, table), table) };
  return { subject, isInline: true, write: () => `CONSTRAINT ${quote(name)} ${clauseSql(constraint, table)}` };
}

function uniqueTogether(names: readonly string[], table: Table): string {
  const [fields, columns] = [names.map((name) => fieldNamed(name, table)), columnList(names, table)];
  const name = derivedName(table.model, fields, "_uniq", table.connection.vendor);
  return table.ddl.addsConstraints
    ? added(name, `UNIQUE ${columns}`, table)
    : `CREATE UNIQUE INDEX ${quote(name)} ON ${table.name} ${columns}`;
}

/** `unique_together` and `Meta.constraints`. */
export function constraintsOf(table: Table): Rule[] {
  const { declaration, label } = table.model;
  return [
    ...(declaration.uniqueTogether ?? []).map((names) => ({
      subject: `\`unique_together\` of ${label}`,
      write: () => uniqueTogether(names, table),
    })),
    ...(declaration.constraints ?? []).filter((each) => isKept(each, table)).map((each) => declared(each, table)),
  ];
}

export const isEnforcedKey = ({ relation }: Field): boolean =>
  relation?.kind === "foreignKey" && relation.enforced !== false;

const DELETE_ACTIONS: Readonly<Record<string, string>> = {
  DB_CASCADE: "CASCADE",
  DB_SET_NULL: "SET NULL",
  DB_SET_DEFAULT: "SET DEFAULT",
};

export function referencesSql(key: Field, { connection }: Table): string {
  const target = targetField(key);
  const action = key.relation?.kind === "foreignKey" ? DELETE_ACTIONS[key.relation.onDelete.kind] : undefined;
  return phrase(
    `REFERENCES ${tableSql(target.model, connection.vendor)} (${columnSql(target)})`,
    action && `ON DELETE ${action}`,
    deferralSql("deferred"),
  );
}

/** A foreign key as a statement. It can be run once the other table is there. */
export function foreignKey(key: Field, table: Table): Rule {
  const { model, connection } = table;
  const write = (): string => {
    const target = targetField(key);
    const suffix = `_fk_${bareTable(target.model, connection.vendor)}_${columnName(target)}`;
    const clause = `FOREIGN KEY (${columnSql(key)}) ${referencesSql(key, table)}`;
    return added(derivedName(model, [key], suffix, connection.vendor), clause, table);
  };
  return { subject: `The foreign key ${model.label}.${key.name}`, write };
}
