import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import { keyColumns } from "../expressions/build";
import type { FunctionDefinition, WriteCall } from "../expressions/function";
import { typeIfAgreed } from "../expressions/types";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { fractionalType } from "./math";
import { argument, named } from "./spelling";

export function aggregate(name: string, sqlName: string, type?: FunctionDefinition["type"]): FunctionDefinition {
  return { ...named(name, sqlName, type), role: "aggregate" };
}

const ofNumbers: WriteCall = (node, writer) => {
  const temporal = node.args.find((each) => isA(typeIfAgreed(each), "DateField", "TimeField"));
  if (temporal && writer.dialect.temporalsAreText) {
    const message = `${writer.dialect.title} keeps dates and times as text, so ${node.definition.name} can't take them.`;
    throw new Raised("NotSupportedError", message, temporal.span ?? node.span);
  }
  return writer.template(node);
};

export const AVG: FunctionDefinition = { ...aggregate("Avg", "AVG", fractionalType), write: ofNumbers };
export const SUM: FunctionDefinition = { ...aggregate("Sum", "SUM"), write: ofNumbers };
export const STD_DEV: FunctionDefinition = { ...aggregate("StdDev", "STDDEV_POP", fractionalType), write: ofNumbers };
export const VARIANCE: FunctionDefinition = { ...aggregate("Variance", "VAR_POP", fractionalType), write: ofNumbers };
export const MAX = aggregate("Max", "MAX");
export const MIN = aggregate("Min", "MIN");

export const COUNT: FunctionDefinition = {
  ...aggregate("Count", "COUNT", types.INTEGER),
  whenEmpty: () => 0n,
  takesCompositeKey: true,
  bound(node) {
    const counted = argument(node);
    if (counted.kind !== "columns") return node;
    if (node.distinct) throw new Raised("ValueError", "A composite key can't be counted with `distinct`.", node.span);
    // No part of a key is NULL where the row exists, so one column does for all.
    // A part that is a foreign key keeps that type, so GROUP BY doesn't take it for the plain column.
    return {
      ...node,
      args: keyColumns(counted)
        .slice(0, 1)
        .map((part) => ({ ...part, output: part.field })),
    };
  },
};

export const BIT_AGGREGATES = ["And", "Or", "Xor"].map((word) => aggregate(`Bit${word}`, `BIT_${word.toUpperCase()}`));

/** The first PostgreSQL with ANY_VALUE. */
const PICKS_ANY = 16;

export const ANY_VALUE: FunctionDefinition = {
  ...aggregate("AnyValue", "ANY_VALUE"),
  on: {
    postgresql(node, writer) {
      if ((writer.connection.version ?? Infinity) >= PICKS_ANY) return writer.template(node);
      throw new Raised("NotSupportedError", `AnyValue needs PostgreSQL ${PICKS_ANY} or later.`, node.span);
    },
  },
};

const joinsOnSqlite: WriteCall = (node, writer) => {
  const { release, version } = writer.connection;
  if (!release.aggregatesPlaceClauses) return writer.template(node);
  const delimiter = argument(node, 1);
  // With DISTINCT, SQLite takes no delimiter, and uses a comma.
  if (release.hasBitAndUuidFunctions && node.distinct && delimiter.kind === "value" && delimiter.value === ",") {
    return writer.template({ ...node, args: node.args.slice(0, 1) }, { sqlName: "GROUP_CONCAT" });
  }
  const { ordersAggregatesFrom = 0 } = writer.dialect;
  if (version === undefined) writer.connection.assume(assuming("sqliteVersion", ordersAggregatesFrom));
  return writer.template(node, (version ?? Infinity) < ordersAggregatesFrom ? { sqlName: "GROUP_CONCAT" } : {});
};

export const STRING_AGG: FunctionDefinition = {
  ...aggregate("StringAgg", "STRING_AGG", types.TEXT),
  isOrderable: true,
  on: { sqlite: joinsOnSqlite },
};
