import type { Expr } from "../../orm/expressions/nodes";
import type { Statement } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import { expressionsIn } from "../../orm/query/parts";
import type { FieldType } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import { Interval, isList, isMapping, JsonText } from "../../values/datum";

/** A user's own field class may be of any type. */
function isAdapted(type: FieldType | undefined): boolean {
  if (!type || type.kind === "Field" || type.hooks?.columnType) return true;
  return isA(type, "BinaryField", "GenericIPAddressField", "IPAddressField", "ArrayField", "HStoreField", "RangeField");
}

function isAdaptedValue(param: Param): boolean {
  if (param instanceof Placeholder)
    return isA(param.type, "JSONField") || (param.type !== undefined && isAdapted(param.type));
  return [Uint8Array, Interval, JsonText].some((kind) => param instanceof kind) || isList(param) || isMapping(param);
}

/** The driver itself quotes the options of a headline. */
function isAdaptedNode(node: Expr): boolean {
  if (node.kind === "call") return node.definition.name === "SearchHeadline";
  return node.kind === "raw" || (node.kind === "column" && isAdapted(node.field));
}

/** Whether psycopg2 may send or read a statement's values otherwise than psycopg 3. Text, numbers, times and UUIDs go the same way. */
export function dependsOnDriver({ kind, params, columns = [], query, stores = [] }: Statement): boolean {
  const nodes = query ? expressionsIn(query) : [];
  return (
    kind === "raw" ||
    params.some(isAdaptedValue) ||
    columns.some(({ type }) => isAdapted(type)) ||
    stores.some(({ field }) => isAdapted(field)) ||
    nodes.some(isAdaptedNode)
  );
}
