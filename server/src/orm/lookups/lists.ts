import { type Datum, isList, isMapping } from "../../values/datum";
import { Raised } from "../../values/errors";
import { pythonRepr } from "../../values/repr";
import type { ProjectSettings } from "../connection";
import { plain, value } from "../expressions/build";
import { isExpr, type Lookup, type Operand } from "../expressions/nodes";
import { typeOf } from "../expressions/types";
import { coerce } from "../fields/coerce";
import { mapParam, Placeholder } from "../placeholder";
import { coerced, typedFor } from "./sides";

function iterate(given: Datum, name: string): readonly Datum[] {
  if (isList(given)) return given;
  if (isMapping(given)) return [...given.keys()];
  if (typeof given === "string") return Array.from(given);
  if (given instanceof Uint8Array) return Array.from(given, BigInt);
  throw new Raised("TypeError", `\`${name}\` takes a list of values, not ${pythonRepr(given)}.`);
}

/** The items of a right side that is written out; undefined for an expression, and for a list that isn't known. */
function listed({ right, definition }: Lookup): readonly Operand[] | undefined {
  if (right.kind === "items") return right.items;
  if (right.kind === "instance") {
    throw new Raised("TypeError", `\`${definition.name}\` takes a list, not one ${right.model.name}.`);
  }
  return isExpr(right) || right.value instanceof Placeholder
    ? undefined
    : iterate(right.value, definition.name).map(plain);
}

/** A list with each item brought to the left side's type. Beside an expression, values become expressions too. */
export function coercedList(lookup: Lookup, settings: ProjectSettings): Operand {
  const { left, right } = lookup;
  if (isExpr(right)) return right;
  const type = typeOf(left);
  const given = listed(lookup);
  const keepsValues = settings.release.typesListedValues && given?.some(isExpr);
  const items = given?.map((item) => (keepsValues ? item : coerced({ ...lookup, right: item }, settings)));
  if (!items) {
    const one = (each: Datum): Datum => (type ? coerce(type, each, settings) : each);
    const unknown = typedFor(left, right.kind === "plain" ? right.value : null);
    return { ...plain(mapParam(unknown, (all) => (isList(all) ? all.map(one) : one(all)))), span: right.span };
  }
  const wrap = (item: Operand): Operand =>
    item.kind === "plain" ? value(item.value, keepsValues || typeof item.value === "string" ? type : undefined) : item;
  return { kind: "items", items: items.some(isExpr) ? items.map(wrap) : items, span: right.span };
}
