import { randomUUID } from "node:crypto";
import { sqliteValue, type SqliteValue } from "../../../orm/fields/sqlite-literal";
import { CATALOG } from "../../../orm/functions/catalog";
import { integer, numeric, text } from "../../../orm/functions/operands";
import type { Datum } from "../../../values/datum";
import { Raised, Undecidable } from "../../../values/errors";
import { floatRatio } from "../../../values/numbers";
import { pythonRegex } from "../../../values/regex";
import { pythonRepr, pythonStr } from "../../../values/repr";
import { DATE_FUNCTIONS } from "./date-functions";
import type { SqlAggregate, SqlFunction } from "./driver";

type Body = (...args: NonNullable<SqliteValue>[]) => Datum;

/** Gives NULL when any argument is NULL. */
function strict(name: string, body: Body): SqlFunction {
  const call: SqlFunction["call"] = (args) => (args.every((arg) => arg !== null) ? sqliteValue(body(...args)) : null);
  return { name, arity: body.length, call };
}

/** Those that are declared with a way to compute them. */
const DECLARED = Object.values(CATALOG)
  .flat()
  .flatMap(({ isAddedToSqlite, sqlName, compute }) =>
    isAddedToSqlite && sqlName && compute ? strict(sqlName, compute) : [],
  );

let lastPattern = { source: "", regex: /(?:)/ };

function matches(pattern: SqliteValue, value: SqliteValue): bigint {
  const source = text(pattern);
  if (source !== lastPattern.source) lastPattern = { source, regex: pythonRegex(source) };
  return BigInt(lastPattern.regex.test(pythonStr(value)));
}

/** Exact until the last step, so a variance of integers that is whole stays an integer. */
function variance(values: readonly SqliteValue[], isSample: boolean): bigint | number {
  const numbers = values.map(numeric);
  const count = BigInt(numbers.length);
  if (isSample && count < 2n) throw new Raised("StatisticsError", "A sample needs at least two values.");
  if (!numbers.every((value) => Number.isFinite(Number(value)))) return NaN;
  const ratios = numbers.map((value) => (typeof value === "bigint" ? ([value, 1n] as const) : floatRatio(value)));
  const scale = ratios.reduce((largest, [, denominator]) => (denominator > largest ? denominator : largest), 1n);
  const scaled = ratios.map(([numerator, denominator]) => numerator * (scale / denominator));
  const [sum, squares] = scaled.reduce(([s, q], value) => [s + value, q + value * value], [0n, 0n]);
  const [spread, divisor] = [count * squares - sum * sum, count * (isSample ? count - 1n : count) * scale * scale];
  if (numbers.every((value) => typeof value === "bigint") && spread % divisor === 0n) return spread / divisor;
  const places = String(divisor).length + 30;
  return Number(`${(spread * 10n ** BigInt(places)) / divisor}e-${places}`);
}

/** Python's sqlite3 turns whatever a function raises into one of two errors. */
function reported(name: string, call: SqlFunction["call"]): SqlFunction["call"] {
  return (args) => {
    try {
      return sqliteValue(call(args));
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      const exception = error.type === "OverflowError" ? "DataError" : "OperationalError";
      throw new Raised(exception, `${name.toUpperCase()} fails on ${pythonRepr(args).slice(0, 200)}. ${error.message}`);
    }
  };
}

function refuseExtension(): never {
  throw new Undecidable("A preview doesn't load SQLite extensions");
}

const randomHex = (): string => randomUUID().replaceAll("-", "");

/** A UUID of version 7 starts with the time in milliseconds. */
const timedHex = (): string => `${Date.now().toString(16).padStart(12, "0")}7${randomHex().slice(13)}`;

/** The functions that Django adds to SQLite. Both builds have SQLite's own math functions, as Python's has. */
export const FUNCTIONS: readonly SqlFunction[] = [
  ...DATE_FUNCTIONS,
  ...DECLARED,
  strict("regexp", matches),
  strict("bitxor", (a, b) => integer(a) ^ integer(b)),
  { name: "rand", arity: 0, isVolatile: true, call: Math.random },
  { name: "uuidv4", arity: 0, isVolatile: true, call: randomHex },
  { name: "uuidv7", arity: 0, isVolatile: true, call: timedHex },
  ...[1, 2].map((arity) => ({ name: "load_extension", arity, call: refuseExtension })),
].map((definition) => ({ ...definition, call: reported(definition.name, definition.call) }));

function bitwise(combine: (a: bigint, b: bigint) => bigint): SqlAggregate["finish"] {
  return (values) => {
    const present = values.filter((value) => value !== null);
    return present.length > 0 && present.every((value) => typeof value === "bigint") ? present.reduce(combine) : null;
  };
}

export const AGGREGATES: readonly SqlAggregate[] = Object.entries<SqlAggregate["finish"]>({
  any_value: ([first = null]) => first,
  bit_and: bitwise((a, b) => a & b),
  bit_or: bitwise((a, b) => a | b),
  bit_xor: bitwise((a, b) => a ^ b),
  var_pop: (values) => variance(values, false),
  var_samp: (values) => variance(values, true),
  stddev_pop: (values) => Math.sqrt(Number(variance(values, false))),
  stddev_samp: (values) => Math.sqrt(Number(variance(values, true))),
}).map(([name, finish]) => ({ name, finish: reported(name, (values) => (values.length > 0 ? finish(values) : null)) }));
