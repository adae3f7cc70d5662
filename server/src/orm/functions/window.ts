import type { FunctionDefinition } from "../expressions/function";
import type { Call } from "../expressions/nodes";
import { typeOf } from "../expressions/types";
import type { FieldType } from "../schema/field";
import * as types from "../schema/types";
import { argument, named } from "./spelling";

function windowed(name: string, sqlName: string, type: FunctionDefinition["type"]): FunctionDefinition {
  return { ...named(name, sqlName, type), role: "window" };
}

const ofSubject = (node: Call): FieldType | undefined => typeOf(argument(node));

export const ROW_NUMBER = windowed("RowNumber", "ROW_NUMBER", types.INTEGER);

export const RANKINGS: readonly FunctionDefinition[] = [
  windowed("CumeDist", "CUME_DIST", types.FLOAT),
  windowed("DenseRank", "DENSE_RANK", types.INTEGER),
  windowed("PercentRank", "PERCENT_RANK", types.FLOAT),
  windowed("Rank", "RANK", types.INTEGER),
  ROW_NUMBER,
];

export const FIRST_VALUE = windowed("FirstValue", "FIRST_VALUE", ofSubject);
export const LAST_VALUE = windowed("LastValue", "LAST_VALUE", ofSubject);
export const NTH_VALUE = windowed("NthValue", "NTH_VALUE", ofSubject);
export const LAG = windowed("Lag", "LAG", ofSubject);
export const LEAD = windowed("Lead", "LEAD", ofSubject);
export const NTILE = windowed("Ntile", "NTILE", types.INTEGER);
