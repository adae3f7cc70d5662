import { type Datum, isList } from "../../values/datum";
import { Raised } from "../../values/errors";
import { parseJson } from "../../values/json";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import type { FieldType } from "../schema/field";
import { isA, storageKind } from "../schema/field-kinds";
import { valueType } from "../schema/relations";

export type CellReader = (cell: Datum) => Datum;

/** From the driver's value to the one that Django hands to Python. `isColumn` is false for any other expression. */
export function cellReader(type: FieldType | undefined, connection: Connection, isColumn: boolean): CellReader {
  if (!type) return (cell) => cell;
  const target = valueType(type);
  const convert = dialectOf(connection).storage.converters?.[storageKind(target)];
  const hooks = type.hooks?.fromCell ? type.hooks : target.hooks;
  return (cell) => {
    const value = cell === null || !convert ? cell : convert(cell, target, connection, isColumn);
    return hooks?.fromCell ? hooks.fromCell(value, connection) : builtInFromCell(target, value, connection);
  };
}

/** `super().from_db_value` in a user's field class. */
export function builtInFromCell(type: FieldType, cell: Datum, connection: Connection): Datum {
  if (typeof cell === "string" && isA(type, "JSONField")) return jsonOrText(cell);
  return isList(cell) && isA(type, "ArrayField") ? cell.map(cellReader(type.inner, connection, false)) : cell;
}

/** SQLite gives a string at a JSON key without its quotes. */
function jsonOrText(text: string): Datum {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof Raised) return text;
    throw error;
  }
}
