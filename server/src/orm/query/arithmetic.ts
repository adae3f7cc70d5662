import { assuming } from "../../values/assumptions";
import type { Arithmetic, Expr } from "../expressions/nodes";
import { storageKindOf, takesTypeFromName } from "../expressions/types";
import { Placeholder } from "../placeholder";
import type { FieldType } from "../schema/field";
import type { FieldKind } from "../schema/field-kinds";
import * as types from "../schema/types";
import { assume, type Draft } from "./query";

const TEMPORAL = new Set<FieldKind | undefined>(["DateField", "DateTimeField", "TimeField"]);

const kindOf = (side: Expr): FieldKind | undefined => (takesTypeFromName(side) ? undefined : storageKindOf(side));

const PYTHON_NAMES = new Map<FieldKind | undefined, string>([
  ["DateField", "date"],
  ["DateTimeField", "datetime"],
  ["TimeField", "time"],
  ["DurationField", "timedelta"],
]);

/** The likeliest type of an unknown value beside a date, a time or a duration. */
function likelyType({ operator, left, right }: Arithmetic, isLeft: boolean): FieldType | undefined {
  const other = kindOf(isLeft ? right : left);
  if (other === undefined || !PYTHON_NAMES.has(other) || (operator !== "+" && operator !== "-")) return undefined;
  if (other === "DurationField") return isLeft ? types.DATETIME : types.DURATION;
  return isLeft && operator === "-" ? { kind: other } : types.DURATION;
}

function typedSide(draft: Draft, node: Arithmetic, isLeft: boolean): Expr {
  const side = isLeft ? node.left : node.right;
  if (side.kind !== "value" || !(side.value instanceof Placeholder) || kindOf(side)) return side;
  const type = likelyType(node, isLeft);
  if (!type) return side;
  assume(draft, assuming("operandType", side.value.name, PYTHON_NAMES.get(type.kind) ?? ""));
  return { ...side, value: side.value.typed(type) };
}

/** Marks arithmetic on durations, dates and times, which databases each do in their own way. */
export function classifyArithmetic(draft: Draft, node: Arithmetic): Arithmetic {
  if (node.form) return node;
  const [left, right] = [typedSide(draft, node, true), typedSide(draft, node, false)];
  const [a, b] = [kindOf(left), kindOf(right)];
  const plain: Arithmetic = { kind: "arithmetic", operator: node.operator, left, right, span: node.span };
  if (a !== b && (a === "DurationField" || b === "DurationField")) return { ...plain, form: "duration" };
  if (node.operator === "-" && a === b && TEMPORAL.has(a))
    return { ...plain, form: "difference", output: types.DURATION };
  return { ...node, left, right };
}
