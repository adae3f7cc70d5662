import type { Call } from "../expressions/nodes";
import { typeOf } from "../expressions/types";
import type { FieldType } from "../schema/field";
import * as types from "../schema/types";
import { type Declaration, type Parameter, SUBJECT } from "./declaration";
import { argument } from "./spelling";

function windowed(name: string, sqlName: string, type: Declaration["type"], takes?: Declaration["takes"]): Declaration {
  return { name, sqlName, type, takes, role: "window" };
}

const ofSubject = (node: Call): FieldType | undefined => typeOf(argument(node));

const ROW: Parameter = { ...SUBJECT, none: "refused" };
const count = (name: string): Parameter => ({ name, default: 1n, least: 1, isLiteral: true });
const NEIGHBOUR: readonly Parameter[] = [
  ROW,
  { ...count("offset"), none: "refused" },
  { name: "default", none: "omitted" },
];

export const ROW_NUMBER = windowed("RowNumber", "ROW_NUMBER", types.INTEGER);

export const WINDOW_FUNCTIONS: readonly Declaration[] = [
  windowed("CumeDist", "CUME_DIST", types.FLOAT),
  windowed("DenseRank", "DENSE_RANK", types.INTEGER),
  windowed("FirstValue", "FIRST_VALUE", ofSubject, 1),
  windowed("Lag", "LAG", ofSubject, NEIGHBOUR),
  windowed("LastValue", "LAST_VALUE", ofSubject, 1),
  windowed("Lead", "LEAD", ofSubject, NEIGHBOUR),
  windowed("NthValue", "NTH_VALUE", ofSubject, [ROW, { ...count("nth"), none: "refused" }]),
  windowed("Ntile", "NTILE", types.INTEGER, [count("num_buckets")]),
  windowed("PercentRank", "PERCENT_RANK", types.FLOAT),
  windowed("Rank", "RANK", types.INTEGER),
  ROW_NUMBER,
];
