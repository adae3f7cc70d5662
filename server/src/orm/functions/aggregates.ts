import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import { call, keyColumns } from "../expressions/build";
import type { FunctionDefinition, WriteCall } from "../expressions/function";
import { storageKindOf, typeIfAgreed } from "../expressions/types";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { sql } from "../sql/fragment";
import { type Declaration, SUBJECT } from "./declaration";
import { fractionalType } from "./math";
import { argument, named, withArguments } from "./spelling";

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

/** Where a duration is a whole number of microseconds. */
const wholeIfDuration: WriteCall = (node, writer) =>
  storageKindOf(node) === "DurationField" ? sql`CAST(${writer.template(node)} AS SIGNED)` : writer.template(node);

const SECONDS_IN = { day: " * 86400", hour: " * 3600", minute: " * 60", second: "" };

/** Where intervals can't be summed or averaged, their seconds can. */
const ofSeconds: WriteCall = (node, writer) => {
  if (storageKindOf(node) !== "DurationField" || !writer.dialect.lacksIntervalSums) return writer.template(node);
  const parts = Object.entries(SECONDS_IN).map(([unit, factor]) => `EXTRACT(${unit} from %(expressions)s)${factor}`);
  const seconds = { name: "IntervalToSeconds", template: ` ${parts.join(" + ")} `, type: types.DECIMAL };
  return sql`NUMTODSINTERVAL(${writer.template(withArguments(node, (each) => call(seconds, [each])))}, 'SECOND')`;
};

const ADDING_UP = {
  takes: 1,
  takesDistinct: true,
  write: ofNumbers,
  on: { mysql: wholeIfDuration, oracle: ofSeconds },
};

export const STD_DEV: Declaration = {
  ...aggregate("StdDev", "STDDEV_POP", fractionalType),
  takes: 1,
  write: ofNumbers,
};
export const VARIANCE: Declaration = {
  ...aggregate("Variance", "VAR_POP", fractionalType),
  takes: 1,
  write: ofNumbers,
};
export const MAX: Declaration = { ...aggregate("Max", "MAX"), takes: 1 };

export const COUNT: Declaration = {
  ...aggregate("Count", "COUNT", types.INTEGER),
  takes: 1,
  takesDistinct: true,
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

export const BIT_AGGREGATES = ["And", "Or", "Xor"].map((word): Declaration => ({
  ...aggregate(`Bit${word}`, `BIT_${word.toUpperCase()}`),
  takes: 1,
  since: "hasBitAndUuidFunctions",
}));

/** The first PostgreSQL with ANY_VALUE. */
const PICKS_ANY = 16;

const ANY_VALUE: Declaration = {
  ...aggregate("AnyValue", "ANY_VALUE"),
  takes: 1,
  refusesWindow: true,
  since: "aggregatesPlaceClauses",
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

export const STRING_AGG: Declaration = {
  ...aggregate("StringAgg", "STRING_AGG", types.TEXT),
  takes: [SUBJECT, { name: "delimiter" }],
  takesDistinct: true,
  since: "aggregatesPlaceClauses",
  isOrderable: true,
  on: { sqlite: joinsOnSqlite },
};

export const AGGREGATES: readonly Declaration[] = [
  ANY_VALUE,
  { ...aggregate("Avg", "AVG", fractionalType), ...ADDING_UP },
  ...BIT_AGGREGATES,
  COUNT,
  MAX,
  { ...aggregate("Min", "MIN"), takes: 1 },
  STD_DEV,
  STRING_AGG,
  { ...aggregate("Sum", "SUM"), ...ADDING_UP },
  VARIANCE,
];
