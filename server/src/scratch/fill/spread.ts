// How the values of a column are spread over its rows, as far as the model tells.
import type { Expr } from "../../orm/expressions/nodes";
import { descendants } from "../../orm/expressions/traverse";
import { maxLength } from "../../orm/fields/column-type";
import { Placeholder } from "../../orm/placeholder";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import { type Datum, isList } from "../../values/datum";
import { asNumber } from "../sample/values/order";
import { usualSpan, wordingFor } from "../sample/values/vocabulary";
import { ifPossible } from "../tables/rows";

const MOST_LISTED = 40;
const WORDINGS = 8;
const SHORT_CODE = 3;
/** A number with no more values than these is a kind or a grade. */
const FEW_NUMBERS = 12;
const FEW_VALUED =
  /_(status|state|stage|kind|type|role|level|mode|format|country|currency|language|lang|locale|time_?zone|tz|colou?r|gender|category|platform|plan|method|scheme)(_code)?$/;
const IDENTIFYING = /_(id|pk|number|no|code|ref|serial|hash)$/;

/** `model_field`, in lower case. */
export const fullName = (field: Field): string => `${field.model.modelName}_${field.name.toLowerCase()}`;

export const isText = (field: Field): boolean => isA(field, "CharField", "TextField", "FileField", "FilePathField");

/** The constants that conditions compare a field with, each with the name of its lookup. */
function comparedWith(field: Field, conditions: readonly (Expr | undefined)[]): [string, Datum][] {
  return conditions
    .flatMap((condition) => (condition ? descendants(condition) : []))
    .flatMap((node): [string, Datum][] => {
      if (node.kind !== "keyword" || node.operand.kind !== "plain") return [];
      const [[name, lookup = "exact"], { value }] = [node.path.split("__"), node.operand];
      return name === field.name && !(value instanceof Placeholder) ? [[lookup, value]] : [];
    });
}

/** The least and the greatest value of a number. */
export function numberSpan(field: Field, rows: number): readonly [number, number] {
  const name = fullName(field);
  const usual = usualSpan(name);
  const isNamed = usual.join() !== usualSpan("").join();
  let [least, most] = isNamed ? usual : [1, IDENTIFYING.test(name) ? Math.max(rows, 1000) : 1000];
  const { maxDigits, decimalPlaces = 0, limits } = field;
  const room =
    maxDigits === undefined ? (/Small/.test(field.kind) ? 32_000 : 2e9) : 10 ** (maxDigits - decimalPlaces) * 0.9;
  let [floor, ceiling] = [asNumber(limits?.least) ?? -room, Math.min(room, asNumber(limits?.most) ?? room)];
  const checks = (field.model.declaration.constraints ?? []).filter(({ kind }) => kind === "check");
  for (const [lookup, value] of comparedWith(
    field,
    checks.map(({ condition }) => condition),
  )) {
    const [lower, upper] = isList(value) ? value : [value, value];
    if (/^(gte?|range)$/.test(lookup)) floor = Math.max(floor, asNumber(lower) ?? floor);
    if (/^(lte?|range)$/.test(lookup)) ceiling = Math.min(ceiling, asNumber(upper) ?? ceiling);
  }
  if (least < floor) [least, most] = [floor, floor + most - least];
  most = Math.min(most, ceiling);
  return [least < most ? least : Math.max(floor, Math.min(0, most)), most];
}

/** All values of a column that has few, the commonest first. Undefined for one that has many. */
export function listedValues(field: Field): readonly Datum[] | undefined {
  const choices = field.choices?.filter((each) => each !== null);
  if (field.relation || isA(field, "BooleanField", "ArrayField")) return undefined;
  if (choices?.length) return choices.slice(0, MOST_LISTED);
  const longest = maxLength(field) ?? Infinity;
  if (!isText(field) || field.unique || field.primaryKey) return undefined;
  if (!FEW_VALUED.test(fullName(field)) && longest > SHORT_CODE) return undefined;
  // A partial index only serves the values that it names.
  const { indexes = [], constraints = [] } = field.model.declaration;
  const named = comparedWith(
    field,
    [...indexes, ...constraints].map(({ condition }) => condition),
  ).flatMap(([, value]) => value);
  const { at } = wordingFor(fullName(field), false);
  const usual = Array.from({ length: WORDINGS }, (_, index) => at(index));
  const all = [...usual.slice(0, 2), ifPossible(() => field.default?.()), ...named, ...usual];
  return [...new Set(all.flatMap((each) => (typeof each === "string" ? each.slice(0, longest) : [])))];
}

/** `key`: other tables hold its values too. `few`: each value is that of many rows. */
export function spreadOf(field: Field): "key" | "few" | "many" {
  if (field.relation || field.primaryKey) return "key";
  if (isA(field, "BooleanField") || listedValues(field)) return "few";
  if (field.unique || !isA(field, "IntegerField")) return "many";
  const [least, most] = numberSpan(field, 0);
  return most - least < FEW_NUMBERS ? "few" : "many";
}
