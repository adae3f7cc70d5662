import type { Datum } from "../../values/datum";
import { Raised } from "../../values/errors";
import type { Spelling, WriteCall } from "../expressions/function";
import type { Call } from "../expressions/nodes";
import { commonType, requireType, classTypeOf, typeOf } from "../expressions/types";
import type { FieldType } from "../schema/field";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { raw } from "../sql/fragment";
import { cast } from "./comparison";
import { type Declaration, declare, SUBJECT, transform } from "./declaration";
import { numeric } from "./operands";
import { argument, withArguments } from "./spelling";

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

const refusingNegativePlaces: WriteCall = (node, writer) => {
  const places = argument(node, 1);
  const count = places.kind === "value" ? places.value : 0n;
  if ((typeof count === "bigint" || typeof count === "number") && count < 0) {
    throw new Raised("ValueError", "SQLite can't round to a negative number of places.", places.span ?? node.span);
  }
  return writer.castDecimal(node, writer.template(node));
};

function cotangent(angle: Datum): number {
  const tangent = Math.tan(Number(numeric(angle)));
  if (tangent === 0) throw new Raised("ZeroDivisionError", "Zero has no cotangent.");
  return 1 / tangent;
}

/** The usual template, without the cast that a decimal gets on SQLite. */
const UNCAST: Spelling = {};

export const MOD = declare("Mod", { type: fractionalType, takes: 2, on: { postgresql: floatsAsDecimals } });

export const RANDOM = declare("Random", {
  type: fractionalType,
  takes: 0,
  ungrouped: true,
  on: { sqlite: "RAND", mysql: "RAND", oracle: "DBMS_RANDOM.VALUE" },
});

export const MATH_FUNCTIONS: readonly Declaration[] = [
  ...["ACos", "ASin", "ATan", "Cos", "Exp", "Ln", "Sin", "Sqrt", "Tan"].map((name) =>
    transform(name, { type: fractionalType }),
  ),
  transform("Abs"),
  declare("ATan2", { type: fractionalType, takes: 2, on: { sqlite: UNCAST } }),
  transform("Ceil", { sqlName: "CEILING", on: { oracle: "CEIL" } }),
  transform("Cot", {
    type: fractionalType,
    isAddedToSqlite: true,
    compute: cotangent,
    on: { oracle: { template: "(1 / TAN(%(expressions)s))" } },
  }),
  transform("Degrees", {
    type: fractionalType,
    on: { oracle: { template: `((%(expressions)s) * 180 / ${Math.PI})` } },
  }),
  transform("Floor"),
  declare("Log", { type: fractionalType, takes: 2, on: { sqlite: UNCAST, postgresql: floatsAsDecimals } }),
  MOD,
  declare("Pi", { type: fractionalType, takes: 0, on: { oracle: () => raw(String(Math.PI)) } }),
  declare("Power", { type: fractionalType, takes: 2 }),
  transform("Radians", {
    type: fractionalType,
    on: { oracle: { template: `((%(expressions)s) * ${Math.PI} / 180)` } },
  }),
  RANDOM,
  transform("Round", {
    type: (node) => typeOf(argument(node)),
    takes: [SUBJECT, { name: "precision", default: 0n }],
    on: { sqlite: refusingNegativePlaces, postgresql: floatsAsDecimals },
  }),
  transform("Sign", { isAddedToSqlite: true, compute: (subject) => BigInt(Math.sign(Number(numeric(subject)))) }),
];
