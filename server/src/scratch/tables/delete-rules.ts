import type { Connection } from "../../orm/connection";
import { columnSql, tableSql } from "../../orm/ddl/names";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { targetField } from "../../orm/schema/relations";
import { schemaSql } from "../../orm/statements/schema-expression";
import { engineOf } from "../engines";

/**
 * What the database itself does when rows are deleted: `DB_CASCADE` and its kin. Scratch tables have no foreign keys, so
 * triggers do it. They are there for one statement only, because shaping the sample data deletes rows too.
 */
export interface DeleteRules {
  /** The tables that the rules change, which have to be built first. */
  readonly models: readonly Model[];
  readonly setUp: readonly string[];
  readonly tearDown: readonly string[];
}

function ruleOf({ relation }: Field): string | undefined {
  const isInDatabase = relation?.kind === "foreignKey" && relation.enforced !== false;
  return isInDatabase && relation.onDelete.kind.startsWith("DB_") ? relation.onDelete.kind : undefined;
}

function keysReachedFrom(models: readonly Model[], { vendor }: Connection): Field[] {
  const keys = (models[0]?.schema.models ?? [])
    .filter(({ isProxy, declaration }) => !isProxy && (declaration.requiredVendor ?? vendor) === vendor)
    .flatMap(({ ownColumns }) => ownColumns.filter(ruleOf));
  const losingRows = new Set(models);
  const reached: Field[] = [];
  for (const model of losingRows) {
    for (const key of keys.filter((each) => targetField(each).model === model)) {
      reached.push(key);
      if (ruleOf(key) === "DB_CASCADE") losingRows.add(key.model);
    }
  }
  return reached;
}

function actionOf(key: Field, connection: Connection): string {
  const [table, column] = [tableSql(key.model, connection.vendor), columnSql(key)];
  const where = `WHERE ${column} = OLD.${columnSql(targetField(key))}`;
  if (ruleOf(key) === "DB_CASCADE") return `DELETE FROM ${table} ${where}`;
  const given = ruleOf(key) === "DB_SET_DEFAULT" ? key.dbDefault : undefined;
  return `UPDATE ${table} SET ${column} = ${given ? schemaSql(given, key.model, connection) : "NULL"} ${where}`;
}

function triggerOf(key: Field, name: string, connection: Connection): Omit<DeleteRules, "models"> {
  const head = `CREATE TRIGGER ${name} AFTER DELETE ON ${tableSql(targetField(key).model, connection.vendor)} FOR EACH ROW`;
  return engineOf(connection.vendor).trigger(name, head, actionOf(key, connection));
}

/** The rules that a DELETE on these models' tables may set off. */
export function deleteRules(models: readonly Model[], connection: Connection): DeleteRules {
  const keys = keysReachedFrom(models, connection);
  const triggers = keys.map((key, index) => triggerOf(key, `on_delete_${index}`, connection));
  return {
    models: [...new Set(keys.map(({ model }) => model))],
    setUp: triggers.flatMap(({ setUp }) => setUp),
    tearDown: triggers.flatMap(({ tearDown }) => tearDown),
  };
}
