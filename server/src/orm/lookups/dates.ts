import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { CivilTime } from "../../values/time";
import { type Connection, currentZone } from "../connection";
import { type Expr, isExpr } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { toParameter } from "../fields/parameter";
import { DATE_PARTS, extract, TIME_PARTS, truncate } from "../functions/dates";
import { argument } from "../functions/spelling";
import { mapParam } from "../placeholder";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { joined, parameter, sql } from "../sql/fragment";
import { GT, GTE, LT, LTE } from "./comparisons";
import type { LookupDefinition, LookupTable, TransformDefinition } from "./definition";
import { FIELD_EXACT } from "./querysets";
import { leftSide } from "./sides";

type Edge = "first" | "last";

function dayAt(edge: Edge, year: number, isIso: boolean): CivilDate {
  if (!isIso) return edge === "first" ? new CivilDate(year, 1, 1) : new CivilDate(year, 12, 31);
  return edge === "first"
    ? CivilDate.fromIsoCalendar(year, 1, 1)
    : CivilDate.fromIsoCalendar(year + 1, 1, 1).plusDays(-1);
}

/** A year's edges are those of the current zone, whatever `tzinfo` the year was extracted with. */
function edgeParameter(edge: Edge, day: CivilDate, subject: Expr, connection: Connection): Datum {
  if (!isA(requireType(subject), "DateTimeField")) return toParameter(types.DATE, day, connection);
  const moment = new DateTime(day, edge === "first" ? new CivilTime() : new CivilTime(23, 59, 59, 999_999));
  return toParameter(types.DATETIME, connection.useTz ? moment.withZone(currentZone(connection)) : moment, connection);
}

/** A year that is given as a number is compared through its edges, so that an index on the column serves. */
function byEdges(plain: LookupDefinition, operator: string, ...edges: readonly Edge[]): LookupDefinition {
  return {
    ...plain,
    write(lookup, writer) {
      const { left, right } = lookup;
      if (isExpr(right) || right.kind !== "plain" || left.kind !== "call") return plain.write(lookup, writer);
      const subject = argument(left);
      const limits = edges.map((edge) =>
        mapParam(right.value, (year) =>
          edgeParameter(edge, dayAt(edge, Number(year), left.word === "iso_year"), subject, writer.connection),
        ),
      );
      return sql`${leftSide(lookup, writer, subject)} ${operator} ${joined(limits.map(parameter), " AND ")}`;
    },
  };
}

const YEARS = [
  byEdges(FIELD_EXACT, "BETWEEN", "first", "last"),
  byEdges(GT, ">", "last"),
  byEdges(GTE, ">=", "first"),
  byEdges(LT, "<", "first"),
  byEdges(LTE, "<=", "last"),
];

const extracting = (name: string): TransformDefinition => ({ name, apply: (subject) => extract(subject, name) });
const truncating = (name: string): TransformDefinition => ({ name, apply: (subject) => truncate(subject, name) });

export const DATE_LOOKUPS: LookupTable = {
  DateField: DATE_PARTS.map(extracting),
  TimeField: TIME_PARTS.map(extracting),
  DateTimeField: [...TIME_PARTS.map(extracting), truncating("date"), truncating("time")],
  ExtractYear: YEARS,
  ExtractIsoYear: YEARS,
};
