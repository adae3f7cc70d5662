import { datumKey } from "../../values/equality";
import { extended } from "../../values/extended";
import { type Param, Placeholder } from "../placeholder";
import type { TableRef } from "../query/table-ref";
import { type FieldType, isField } from "../schema/field";
import { valueType } from "../schema/relations";
import { type Expr, isExpr, type Operand } from "./nodes";
import { childrenOf, mapChildren } from "./traverse";

const keys = new WeakMap<Expr, string>();
const serials = new WeakMap<object, number>();
let lastSerial = 0;

function serial(object: object): number {
  if (!serials.has(object)) serials.set(object, ++lastSerial);
  return serials.get(object) ?? 0;
}

export const refKey = (ref: TableRef | undefined): number => (ref ? serial(ref) : 0);

/** Equal for two parameters that are sent as the same value. */
export function paramKey(param: Param): string {
  if (!(param instanceof Placeholder)) return datumKey(param);
  // The results of two operations may go by one name.
  return `?${param.name} ${param.provenance.kind === "result" ? serial(param.provenance) : ""}`;
}

function typeKey(type: FieldType | undefined): string {
  return isField(type) ? `${type.model.key}.${type.name}` : (type?.subclasses?.[0] ?? type?.kind ?? "");
}

function operandKey(operand: Operand): unknown {
  if (isExpr(operand)) return "";
  if (operand.kind === "items") return operand.items.map(operandKey);
  return paramKey(operand.kind === "plain" ? operand.value : operand.read(operand.model.pk));
}

/** What tells a node from another of its kind, children aside. */
function traits(node: Expr): unknown {
  switch (node.kind) {
    case "name":
    case "outer":
      return [node.name, node.kind === "outer" && node.levels, String(node.slice?.start), String(node.slice?.length)];
    case "q":
    case "where":
      return [node.connector, node.negated];
    case "keyword":
      return [node.path, operandKey(node.operand)];
    case "lookup":
      return [node.definition.name, operandKey(node.right)];
    case "value":
      return paramKey(node.value);
    case "column":
    case "columns":
      return [refKey(node.ref), typeKey(node.field), node.related && typeKey(node.related.via)];
    case "selected":
      return [node.name, node.position];
    case "arithmetic":
      return node.operator;
    case "call": {
      const { definition, extra, word, zone, distinct } = node;
      const fallback = node.default && (isExpr(node.default) ? identity(node.default) : operandKey(node.default));
      return [definition.name, node.subclasses, [...(extra ?? [])], word, zone?.name, distinct === true, fallback];
    }
    case "order":
      return [node.descending, node.nulls];
    case "window": {
      const { frame } = node;
      return [
        node.partitionBy.length,
        frame && [frame.unit, paramKey(frame.start), paramKey(frame.end), frame.exclusion],
      ];
    }
    case "subquery":
      return [node.form, serial(node.query)];
    case "raw":
      return [node.sql, node.params.map(paramKey)];
    case "cteColumn":
      return [refKey(node.ref), node.cte.name, node.name];
    default:
      return "";
  }
}

/** Equal for expressions that Django takes for the same one, as when it groups or orders by a selected position. */
export function identity(expression: Expr): string {
  const node = expression.written ?? expression;
  let key = keys.get(node);
  if (key === undefined) {
    // A foreign key's column always states the type that it points at.
    const output = node.kind === "column" && node.field.relation ? (node.output ?? valueType(node.field)) : node.output;
    const own = JSON.stringify([node.kind, node.custom?.className, node.spelling, typeKey(output), traits(node)]);
    key = `${own}(${childrenOf(node).map(identity).join()})`;
    keys.set(node, key);
  }
  return key;
}

const KEEPS_IDENTITY = new Set<Expr["kind"]>([
  "call",
  "case",
  "when",
  "wrapper",
  "not",
  "arithmetic",
  "window",
  "order",
]);

/** A changed copy that still counts as the same expression. */
export function sameAs<Node extends Expr>(original: Expr, copy: Node): Node {
  return KEEPS_IDENTITY.has(copy.kind) ? extended(copy, { written: original.written ?? original }) : copy;
}

/** Swaps parts for others, found by their identity. */
export function substitute(node: Expr, replacements: ReadonlyMap<string, Expr>): Expr {
  if (replacements.size === 0) return node;
  const found = replacements.get(identity(node));
  if (found) return found;
  const copy = mapChildren(node, (child) => substitute(child, replacements));
  return copy.kind === "where" ? { ...copy, bracketed: false } : sameAs(node, copy);
}
