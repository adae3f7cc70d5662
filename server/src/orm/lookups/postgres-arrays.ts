import { assuming } from "../../values/assumptions";
import { type Datum, isList, isMapping } from "../../values/datum";
import { datumKey } from "../../values/equality";
import { Raised, Undecidable } from "../../values/errors";
import { parseInteger } from "../../values/numbers";
import type { ProjectSettings } from "../connection";
import { call, plain, value } from "../expressions/build";
import { type Expr, isExpr, type Lookup, type Operand } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { coerce } from "../fields/coerce";
import { castType } from "../fields/column-type";
import { ARRAY, ARRAY_ITEM, ARRAY_LENGTH, arraySlice } from "../functions/postgres";
import { mapParam, Placeholder } from "../placeholder";
import * as types from "../schema/types";
import { sql } from "../sql/fragment";
import type { LookupDefinition, LookupTable, OpenTransform } from "./definition";
import { IN } from "./membership";
import { operatorLookup, type Side } from "./postgres-operator";
import { FIELD_EXACT } from "./querysets";
import { coerced, leftSide, rightSide, storedRightSide } from "./sides";

const holdsValue = (datum: Datum): boolean => (isList(datum) ? datum.some(holdsValue) : datum !== null);

function listed(right: Operand): readonly Operand[] | undefined {
  if (right.kind === "items") return right.items;
  if (right.kind !== "plain" || !isList(right.value)) return undefined;
  return holdsValue(right.value) ? right.value.map(plain) : undefined;
}

/** A list is spelled out as `ARRAY[…]`, unless it has no value to tell its type by. */
function spelledOut(lookup: Lookup, settings: ProjectSettings, otherwise = coerced): Operand {
  const items = listed(lookup.right);
  if (!items) return otherwise(lookup, settings);
  const type = requireType(lookup.left).inner ?? types.UNTYPED;
  const toItem = (item: Operand): Expr => {
    if (isExpr(item)) return item;
    if (item.kind !== "plain") throw new Undecidable("an array holds a model instance or a list that is partly known");
    const given = item.value instanceof Placeholder ? item.value.typed(type) : item.value;
    return value(mapParam(given, (each) => coerce(type, each, settings)));
  };
  return call(ARRAY, items.map(toItem), { span: lookup.right.span });
}

function castToArray(side: Side): Side {
  return (lookup, writer) => {
    const { right } = lookup;
    if (right.kind === "plain" && right.value instanceof Placeholder) {
      writer.connection.assume(assuming("arrayAsOne", right.value.name));
    }
    return sql`${side(lookup, writer)}::${castType(requireType(lookup.left), writer.connection)}`;
  };
}

const ARRAY_EXACT: LookupDefinition = {
  name: "exact",
  prepare: (lookup, settings) => spelledOut(lookup, settings, FIELD_EXACT.prepare),
  write: (lookup, writer) => sql`${leftSide(lookup, writer)} = ${castToArray(storedRightSide)(lookup, writer)}`,
};

/** Repeats are left out of a list of flat arrays, as they are out of any other. */
const ARRAY_IN: LookupDefinition = {
  ...IN,
  prepare(lookup, settings) {
    const right = (IN.prepare ?? coerced)(lookup, settings);
    if (right.kind !== "items") return right;
    if (!right.items.some(isExpr) && right.items.some((item) => item.kind === "plain" && item.value === null)) {
      throw new Raised("TypeError", "The arrays after `in` can't include None. Use `isnull` for that.", right.span);
    }
    const unique = new Map<string, Operand>();
    for (const item of right.items) {
      if (item.kind !== "plain" || item.value instanceof Placeholder) return right;
      if (isList(item.value) && item.value.some((each) => isList(each) || isMapping(each))) return right;
      unique.set(datumKey(item.value), item);
    }
    return { ...right, items: [...unique.values()] };
  },
};

const right = castToArray(rightSide);

/** By the names of Django's classes. */
export const ARRAY_OPERATORS = {
  ArrayContains: operatorLookup("contains", "@>", { prepare: spelledOut, right }),
  ArrayContainedBy: operatorLookup("contained_by", "<@", { prepare: spelledOut, right }),
  ArrayExact: ARRAY_EXACT,
  ArrayOverlap: operatorLookup("overlap", "&&", {
    prepare: (lookup, settings) =>
      lookup.right.kind === "subquery" && lookup.right.form === "queryset"
        ? { ...lookup.right, form: "array" }
        : spelledOut(lookup, settings),
    right,
  }),
};

/** `tags__0` is an item and `tags__0_2` a slice, counted as Python counts. */
const position: OpenTransform = (name) => {
  const [start, end, ...rest] = name.split("_").map(parseInteger);
  if (start === undefined || rest.length > 0) return undefined;
  if (!name.includes("_")) return { name, apply: (array) => call(ARRAY_ITEM, [array], { word: String(start + 1n) }) };
  return end === undefined ? undefined : { name, apply: (array) => arraySlice(array, start + 1n, end) };
};

export const ARRAY_LOOKUPS: LookupTable = {
  ArrayField: [
    ...Object.values(ARRAY_OPERATORS),
    ARRAY_IN,
    { name: "len", apply: (array) => call(ARRAY_LENGTH, [array]) },
    position,
  ],
};
