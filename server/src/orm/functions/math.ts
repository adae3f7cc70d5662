import { Raised } from "../../values/errors";
import type { FunctionDefinition, WriteCall } from "../expressions/function";
import type { Call } from "../expressions/nodes";
import { commonType, requireType, classTypeOf, typeOf } from "../expressions/types";
import type { FieldType } from "../schema/field";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { cast } from "./comparison";
import { argument, named, spelled, withArguments } from "./spelling";

/** The type of a result that needn't be whole: a decimal stays one, and an integer becomes a float. */
export function fractionalType(node: Call): FieldType | undefined {
  const given = node.args.map(classTypeOf);
  if (given.some((type) => isA(type, "DecimalField"))) return types.DECIMAL;
  if (given.length === 0 || given.some((type) => isA(type, "IntegerField"))) return types.FLOAT;
  return commonType(node.args, node);
}

const WIDEST_DECIMAL: FieldType = { kind: "DecimalField", maxDigits: 1000, decimalPlaces: 15 };

/** PostgreSQL has the two-argument forms for `numeric` only. */
const floatsAsDecimals: WriteCall = (node, writer) =>
  writer.template(
    withArguments(node, (each) => (isA(requireType(each), "FloatField") ? cast(each, WIDEST_DECIMAL) : each)),
  );

const fractional = (name: string): FunctionDefinition => named(name, name.toUpperCase(), fractionalType);

const FRACTIONAL = ["ACos", "ASin", "ATan", "Cos", "Cot", "Degrees", "Exp", "Ln", "Radians", "Sin", "Sqrt", "Tan"];

export const MATH_TRANSFORMS: readonly FunctionDefinition[] = [
  named("Abs", "ABS"),
  named("Ceil", "CEILING"),
  named("Floor", "FLOOR"),
  named("Sign", "SIGN"),
  ...FRACTIONAL.map(fractional),
];

export const MOD: FunctionDefinition = { ...fractional("Mod"), on: { postgresql: floatsAsDecimals } };

export const MATH_OF_TWO: readonly FunctionDefinition[] = [
  { ...fractional("ATan2"), on: { sqlite: spelled({}) } },
  { ...fractional("Log"), on: { sqlite: spelled({}), postgresql: floatsAsDecimals } },
  MOD,
  fractional("Power"),
];

export const PI = fractional("Pi");

export const RANDOM: FunctionDefinition = {
  ...fractional("Random"),
  ungrouped: true,
  on: { sqlite: spelled({ sqlName: "RAND" }) },
};

export const ROUND: FunctionDefinition = {
  ...named("Round", "ROUND", (node) => typeOf(argument(node))),
  on: {
    postgresql: floatsAsDecimals,
    sqlite(node, writer) {
      const places = argument(node, 1);
      const count = places.kind === "value" ? places.value : 0n;
      if ((typeof count === "bigint" || typeof count === "number") && count < 0) {
        throw new Raised("ValueError", "SQLite can't round to a negative number of places.", places.span ?? node.span);
      }
      return writer.castDecimal(node, writer.template(node));
    },
  },
};
