import { Raised, Undecidable } from "../../values/errors";
import type { Frame, Window } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { type Param, Placeholder } from "../placeholder";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { listSql, orderBySql } from "./calls";
import { joined, type Sql, sql } from "./fragment";
import type { Writer } from "./writer";

function distance(edge: Param): bigint | null {
  if (edge === null || typeof edge === "bigint") return edge;
  if (typeof edge === "boolean") return BigInt(edge);
  if (edge instanceof Placeholder) throw new Undecidable(`the frame's edge \`${edge.name}\` is not known`);
  throw new Raised("ValueError", "The ends of a frame are whole numbers or None.");
}

function edgeText(edge: bigint | null, open: string): string {
  if (edge === null) return `UNBOUNDED ${open}`;
  if (edge === 0n) return "CURRENT ROW";
  return edge < 0n ? `${-edge} PRECEDING` : `${edge} FOLLOWING`;
}

function frameText(frame: Frame, { dialect }: Writer): string {
  const [start, end] = [distance(frame.start), distance(frame.end)];
  if (frame.unit === "RANGE" && ((start ?? 0n) > 0n || (end ?? 0n) < 0n)) {
    throw new Raised(
      "ValueError",
      "A ValueRange has to hold the current row: it starts at 0 or below, and ends at 0 or above.",
    );
  }
  if (start !== null && end !== null && start > end) throw new Raised("ValueError", "This frame starts after it ends.");
  if (frame.unit === "RANGE" && dialect.lacksRangeOffsets && (start || end)) {
    throw new Raised(
      "NotSupportedError",
      `On ${dialect.title}, Django takes only None and 0 as the ends of a ValueRange.`,
    );
  }
  if (frame.exclusion !== undefined && dialect.lacksFrameExclusion) {
    throw new Raised("NotSupportedError", `On ${dialect.title} a frame can't have an exclusion.`);
  }
  const exclusion = frame.exclusion === undefined ? "" : ` EXCLUDE ${frame.exclusion}`;
  return `${frame.unit} BETWEEN ${edgeText(start, "PRECEDING")} AND ${edgeText(end, "FOLLOWING")}${exclusion}`;
}

export function windowSql(node: Window, writer: Writer): Sql {
  // A cast can't come between a function and its OVER, so it goes around both.
  const castsOutside = writer.dialect.castsDecimals && isA(requireType(node), "DecimalField");
  const subject = writer.write(castsOutside ? { ...node.inner, output: types.FLOAT } : node.inner);
  const clauses = [
    ...(node.partitionBy.length > 0 ? [sql`PARTITION BY ${listSql(node.partitionBy, writer)}`] : []),
    ...(node.orderBy.length > 0 ? [orderBySql(node.orderBy, writer)] : []),
    ...(node.frame ? [frameText(node.frame, writer)] : []),
    ...(node.ownFrame ? [writer.write(node.ownFrame)] : []),
  ];
  return writer.castDecimal(node, sql`${subject} OVER (${joined(clauses, " ")})`);
}
