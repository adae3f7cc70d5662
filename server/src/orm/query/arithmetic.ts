import type { Arithmetic, Expr } from "../expressions/nodes";
import { storageKindOf, takesTypeFromName } from "../expressions/types";
import { Placeholder } from "../placeholder";
import type { FieldKind } from "../schema/field-kinds";
import * as types from "../schema/types";
import { assume, type Draft } from "./query";

const TEMPORAL = new Set<FieldKind | undefined>(["DateField", "DateTimeField", "TimeField"]);

const kindOf = (side: Expr): FieldKind | undefined => (takesTypeFromName(side) ? undefined : storageKindOf(side));

/** An unknown value that is added to a date or a time, or taken from one, is most likely a duration. */
function asDuration(draft: Draft, side: Expr, other: Expr): Expr {
  if (side.kind !== "value" || !(side.value instanceof Placeholder) || kindOf(side)) return side;
  if (!TEMPORAL.has(kindOf(other)) && kindOf(other) !== "DurationField") return side;
  assume(draft, `\`${side.value.name}\` is a timedelta`);
  return { ...side, value: side.value.typed(types.DURATION) };
}

/** Marks arithmetic on durations, dates and times, which databases each do in their own way. */
export function classifyArithmetic(draft: Draft, node: Arithmetic): Arithmetic {
  if (node.form) return node;
  const adds = node.operator === "+" || node.operator === "-";
  const left = node.operator === "+" ? asDuration(draft, node.left, node.right) : node.left;
  const right = adds ? asDuration(draft, node.right, node.left) : node.right;
  const [a, b] = [kindOf(left), kindOf(right)];
  const plain: Arithmetic = { kind: "arithmetic", operator: node.operator, left, right, span: node.span };
  if (a !== b && (a === "DurationField" || b === "DurationField")) return { ...plain, form: "duration" };
  if (node.operator === "-" && a === b && TEMPORAL.has(a))
    return { ...plain, form: "difference", output: types.DURATION };
  return { ...node, left, right };
}
