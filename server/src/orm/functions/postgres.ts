import { call, value } from "../expressions/build";
import type { FunctionDefinition } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { requireType, typeOf } from "../expressions/types";
import { rangeEndType } from "../fields/by-class";
import type { FieldType } from "../schema/field";
import * as types from "../schema/types";
import { parameter, sql } from "../sql/fragment";
import { aggregate } from "./aggregates";
import type { Declaration } from "./declaration";
import { argument, arrayOf, named } from "./spelling";

const subjectType = (node: Call): FieldType => requireType(argument(node));

export const ARRAY: FunctionDefinition = { name: "Func", template: "ARRAY[%(expressions)s]" };

export const ARRAY_LENGTH: FunctionDefinition = {
  name: "ArrayLenTransform",
  type: types.INTEGER,
  write(node, writer) {
    const array = writer.write(argument(node));
    return sql`CASE WHEN ${array} IS NULL THEN NULL ELSE coalesce(array_length(${array}, 1), 0) END`;
  },
};

/** `word` is the position, counted from 1. */
export const ARRAY_ITEM: FunctionDefinition = {
  name: "IndexTransform",
  type: (node) => subjectType(node).inner,
  write(node, writer) {
    const array = writer.write(argument(node));
    const subject = array.text.endsWith("]") ? array : sql`(${array})`;
    return sql`${subject}[${parameter(BigInt(node.word ?? 1))}]`;
  },
};

const ARRAY_SLICE: FunctionDefinition = {
  name: "SliceTransform",
  type: (node) => typeOf(argument(node)),
  write(node, writer) {
    const [first = "", last = ""] = node.args.slice(1).map((bound) => writer.write(bound));
    return sql`(${writer.write(argument(node))})[${first}:${last}]`;
  },
};

/** Both ends are included, and counted from 1. */
export function arraySlice(array: Expr, first: bigint, last: bigint | undefined): Call {
  return call(ARRAY_SLICE, [array, value(first), ...(last === undefined ? [] : [value(last)])]);
}

export const HSTORE_KEY: FunctionDefinition = {
  name: "HStoreKeyTransform",
  type: types.TEXT,
  write: (node, writer) => sql`(${writer.write(argument(node))} -> ${parameter(node.word ?? "")})`,
};

/** By the name that they have in a lookup. */
export const HSTORE_TRANSFORMS: Readonly<Record<string, FunctionDefinition>> = {
  keys: named("KeysTransform", "akeys", arrayOf(types.TEXT)),
  values: named("ValuesTransform", "avals", arrayOf(types.TEXT)),
};

const endType = (node: Call): FieldType => rangeEndType(subjectType(node));

export const RANGE_TRANSFORMS: Readonly<Record<string, FunctionDefinition>> = {
  startswith: named("RangeStartsWith", "lower", endType),
  endswith: named("RangeEndsWith", "upper", endType),
  isempty: named("IsEmpty", "isempty", types.BOOLEAN),
  lower_inc: named("LowerInclusive", "LOWER_INC", types.BOOLEAN),
  lower_inf: named("LowerInfinite", "LOWER_INF", types.BOOLEAN),
  upper_inc: named("UpperInclusive", "UPPER_INC", types.BOOLEAN),
  upper_inf: named("UpperInfinite", "UPPER_INF", types.BOOLEAN),
};

/** `word` is the two brackets. */
export const RANGE_BOUNDARY: FunctionDefinition = {
  name: "RangeBoundary",
  write: (node) => sql`'${node.word ?? "[)"}'`,
};

export const UNACCENT = named("Unaccent", "UNACCENT");

export const POSTGRES_FUNCTIONS: readonly Declaration[] = [
  { name: "RandomUUID", template: "GEN_RANDOM_UUID()", type: types.UUID },
  { name: "TransactionNow", template: "CURRENT_TIMESTAMP", type: types.DATETIME },
];

function collecting(name: string, sqlName: string, type: FunctionDefinition["type"]): FunctionDefinition {
  return { ...aggregate(name, sqlName, type), isOrderable: true };
}

export const ARRAY_AGG = collecting("ArrayAgg", "ARRAY_AGG", (node) => {
  const item = typeOf(argument(node));
  return item && arrayOf(item);
});
export const JSONB_AGG = collecting("JSONBAgg", "JSONB_AGG", types.JSON_TYPE);

export const LOGICAL_AGGREGATES: readonly FunctionDefinition[] = [
  ...["And", "Or"].map((word) => aggregate(`Bool${word}`, `BOOL_${word.toUpperCase()}`, types.BOOLEAN)),
];

export const STATISTIC = aggregate("StatAggregate", "None", types.FLOAT);
export const COVARIANCE = aggregate("CovarPop", "COVAR_POP", types.FLOAT);

export const STATISTICS: readonly FunctionDefinition[] = [
  aggregate("Corr", "CORR", types.FLOAT),
  { ...aggregate("RegrCount", "REGR_COUNT", types.INTEGER), whenEmpty: () => 0n },
  ...["AvgX", "AvgY", "Intercept", "R2", "Slope", "SXX", "SXY", "SYY"].map((word) =>
    aggregate(`Regr${word}`, `REGR_${word.toUpperCase()}`, types.FLOAT),
  ),
];

/** `word` is the name of the operator class. */
export const OP_CLASS: FunctionDefinition = {
  name: "OpClass",
  write: (node, writer) => sql`${writer.write(argument(node))} ${node.word ?? ""}`,
};
