import type { Datum } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import { keyColumns } from "../expressions/build";
import type { Columns, Expr } from "../expressions/nodes";
import { relationOf, typeOf } from "../expressions/types";
import { type CellReader, cellReader } from "../fields/cell";
import { coerce } from "../fields/coerce";
import { isKey } from "../functions/json";
import type { ResultColumn } from "../operation";
import type { FieldType } from "../schema/field";
import { isA, storageKind } from "../schema/field-kinds";
import { alongKey } from "../schema/relations";
import * as types from "../schema/types";
import type { Output } from "./outputs";

/** A computed number is brought to the type that was promised, whatever the database made of it. */
function numberReader(type: FieldType | undefined, connection: Connection): CellReader | undefined {
  const kind = type ? storageKind(type) : "";
  if (kind === "DecimalField")
    return (cell) => (typeof cell === "number" ? Decimal.of(cell) : coerce(types.DECIMAL, cell, connection));
  const plain = kind === "FloatField" ? types.FLOAT : kind.endsWith("IntegerField") ? types.INTEGER : undefined;
  return plain && ((cell) => coerce(plain, cell, connection));
}

/** SQLite gives a JSON number as a number, which Django expects only straight from a key. */
function jsonTextReader({ span }: Expr): CellReader {
  return (cell) => {
    if (typeof cell !== "number" && typeof cell !== "bigint") return cell;
    throw new Raised(
      "TypeError",
      "Django can't read this number as JSON. Cast the key, or give an `output_field`.",
      span,
    );
  };
}

function ownReader(node: Expr, type: FieldType | undefined, connection: Connection): CellReader | undefined {
  const { custom } = node;
  if (custom?.read) return (cell) => custom.read?.(cell, connection) ?? null;
  if (node.kind === "call" && node.definition.read) return node.definition.read(node, connection);
  // A field with its own `from_db_value` gets the number after this conversion, and may make anything of it.
  return node.kind === "column" || type?.hooks?.fromCell ? undefined : numberReader(type, connection);
}

const isComputed = (node: Expr): boolean =>
  ["call", "case", "window", "wrapper", "subquery"].includes(node.kind) && !isKey(node);

function keyParts(key: Columns): Expr[] {
  return keyColumns(key).map((part) => (part.field.relation ? { ...part, related: alongKey(part.field) } : part));
}

export function resultColumn(name: string, expression: Expr, connection: Connection): ResultColumn {
  const type = typeOf(expression);
  if (type?.fault) throw type.fault;
  // Django converts nothing that has a foreign key's own type, as a subquery of one has, and one in a composite key.
  const converted = relationOf(expression) ? undefined : type;
  // Most statements are only checked, and their cells never read.
  let reader: CellReader | undefined;
  const usual: CellReader = (cell) =>
    (reader ??= cellReader(converted, connection, expression.kind === "column"))(cell);
  const own = ownReader(expression, converted, connection);
  if (!own && dialectOf(connection).unwrapsJsonNumbers && isA(type, "JSONField") && isComputed(expression)) {
    const check = jsonTextReader(expression);
    return { name, type, expression, read: (cell: Datum) => usual(check(cell)) };
  }
  return { name, type, expression, read: own ? (cell: Datum) => own(usual(cell)) : usual };
}

/** One column for each entry, and several for a composite key. */
export function resultColumns(outputs: readonly Output[], connection: Connection): ResultColumn[] {
  const columns: ResultColumn[] = [];
  for (const { expression, alias } of outputs) {
    const isNumbered = alias === undefined || /^col\d+$/.test(alias);
    for (const node of expression.kind === "columns" ? keyParts(expression) : [expression])
      columns.push(
        resultColumn(node.kind === "column" && isNumbered ? node.field.attname : (alias ?? ""), node, connection),
      );
  }
  return columns;
}
