import type { Expr } from "../expressions/nodes";
import type { Param } from "../placeholder";

/** What an expression gives when its query matches nothing and isn't sent. Undefined: the database has to be asked. */
export function whenEmpty(node: Expr): Param | undefined {
  if (node.kind === "value") return node.value;
  if (node.kind === "subquery") return node.form === "exists" ? false : null;
  if (node.kind !== "call") return undefined;
  if (node.whenEmpty !== undefined) return node.whenEmpty;
  if (node.definition.whenEmpty) return node.definition.whenEmpty(node);
  return node.definition.role === "aggregate" ? null : undefined;
}
