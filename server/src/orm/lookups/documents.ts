import type { Datum } from "../../values/datum";
import { pythonRepr } from "../../values/repr";
import type { Operand } from "../expressions/nodes";
import { mapParam, type Param, Placeholder } from "../placeholder";
import type { FieldType } from "../schema/field";
import * as types from "../schema/types";

/**
 * One parameter that is built of several values. With one unknown part it follows that part, which is text unless it
 * says otherwise. With more it is unknown as a whole, under `name`.
 */
export function assembled(parts: readonly Param[], name: string, build: (values: readonly Datum[]) => Datum): Param {
  const [unknown, ...others] = parts.filter((part) => part instanceof Placeholder);
  if (others.length > 0) return new Placeholder(name);
  const filled = (given: Datum): Datum => build(parts.map((part) => (part instanceof Placeholder ? given : part)));
  return mapParam(unknown?.typed(types.CHAR) ?? null, filled);
}

/** A list with unknown items as one value. Any other right side stays as it is. */
export function asDocument(right: Operand): Operand {
  if (right.kind !== "items") return right;
  const parts = right.items.map(asDocument).flatMap((item) => (item.kind === "plain" ? [item.value] : []));
  if (parts.length < right.items.length) return right;
  const name = `[${parts.map((part) => (part instanceof Placeholder ? part.name : pythonRepr(part))).join(", ")}]`;
  return { kind: "plain", value: assembled(parts, name, (values) => values), span: right.span };
}

/** Gives a right side that isn't known the type that its sample should have. */
export function sampledAs(type: FieldType | undefined, right: Operand): Operand {
  return right.kind === "plain" && right.value instanceof Placeholder
    ? { ...right, value: right.value.typed(type) }
    : right;
}
