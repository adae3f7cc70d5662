import type { FieldHooks } from "../../orm/schema/field";
import { asString, assumed, optional, Unknown, type Instance, type Value } from "../../python";
import type { Datum } from "../../values/datum";
import { Undecidable } from "../../values/errors";
import { connectionObject } from "../connection";
import type { Django } from "../context";
import { fromParam, toDatum } from "../convert";

/** The field object behind each set of hooks. */
export const HOOK_OWNERS = new WeakMap<FieldHooks, Instance>();

/** Lets the compiler call the methods that a user's field class overrides. */
export function fieldHooks(dj: Django, field: Instance): FieldHooks {
  const { py } = dj;
  const { cls } = field;
  const run = (name: string, ...args: Value[]): Value => {
    const result = py.callMethod(field, name, args);
    if (result instanceof Unknown) throw new Undecidable(`\`${cls.name}.${name}\` was not followed: ${result.reason}`);
    return result;
  };
  const convert = (name: string, value: Datum, ...rest: Value[]): Datum =>
    toDatum(dj, run(name, fromParam(dj, value), ...rest));

  const hooks: FieldHooks = {};
  // Several built-in classes prepare a value by way of `to_python`.
  if (cls.overrides("get_prep_value") || cls.overrides("to_python")) {
    hooks.coerce = (value) => convert("get_prep_value", value);
  }
  if (cls.overrides("get_db_prep_value")) {
    hooks.toParameter = (value, connection) =>
      convert("get_db_prep_value", value, connectionObject(dj, connection), true);
  }
  if (cls.overrides("get_db_prep_save")) {
    hooks.toStored = (value, connection) => convert("get_db_prep_save", value, connectionObject(dj, connection));
  }
  if (cls.overrides("from_db_value")) {
    hooks.fromCell = (cell, connection) => {
      const read = (): Datum => convert("from_db_value", cell, null, connectionObject(dj, connection));
      try {
        return read();
      } catch (error) {
        // An object of the user's own class can't be shown, but the stored value can.
        if (!(error instanceof Undecidable)) throw error;
        connection.assume(assumed("shownAsStored", cls.name));
        return cell;
      }
    };
  }
  if (cls.overrides("db_type")) {
    hooks.columnType = (connection) => optional(run("db_type", connectionObject(dj, connection)), asString);
  }
  if (cls.overrides("get_lookup"))
    hooks.lookup = (name) => optional(run("get_lookup", name), dj.hooks.lookupDefinition);
  if (cls.overrides("get_transform")) {
    hooks.transform = (name) => optional(run("get_transform", name), dj.hooks.transformDefinition);
  }
  HOOK_OWNERS.set(hooks, field);
  return hooks;
}
