import { assuming } from "../../values/assumptions";
import { Decimal } from "../../values/decimal";
import type { Value } from "../expressions/nodes";
import { typeOf } from "../expressions/types";
import { coerce } from "../fields/coerce";
import { columnType } from "../fields/column-type";
import { toParameter, toStoredParameter } from "../fields/parameter";
import { mapParam, type Param, Placeholder } from "../placeholder";
import type { FieldType } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { raw, type Sql, sql } from "./fragment";
import type { Writer } from "./writer";

/** PostgreSQL is told the type of an array or a range, and MySQL that bytes are no text. These stay parameters when NULL. */
function placeholderOf(type: FieldType | undefined, param: Param, { connection, dialect }: Writer): string | undefined {
  if (isA(type, "BinaryField")) return `${param === null ? "" : (dialect.bytesPrefix ?? "")}%s`;
  return type && isA(type, "ArrayField", "RangeField") ? `%s::${columnType(type, connection) ?? ""}` : undefined;
}

export function valueSql(node: Value, writer: Writer): Sql {
  const { connection, dialect } = writer;
  const type = typeOf(node);
  if (!type && node.value instanceof Placeholder && dialect.castsDecimals) {
    connection.assume(assuming("notDecimal", node.value.name));
  }
  const given = node.value instanceof Placeholder ? node.value.typed(type) : node.value;
  const param = mapParam(given, (each) => {
    if (!type) return each;
    return node.saving
      ? toStoredParameter(type, each, connection)
      : toParameter(type, coerce(type, each, connection), connection);
  });
  const mark = placeholderOf(type, param, writer);
  const written = param === null && mark === undefined ? raw("NULL") : raw(mark ?? "%s", [param]);
  const isDecimal = isA(type, "DecimalField") && (node.value instanceof Decimal || node.value instanceof Placeholder);
  const asReal = isDecimal && dialect.castsDecimals && connection.release.castsDecimalValuesToReal;
  return asReal ? sql`(CAST(${written} AS REAL))` : writer.castDecimal(node, written);
}
