import { assuming } from "../../values/assumptions";
import { type Datum, isList } from "../../values/datum";
import { Raised } from "../../values/errors";
import { pythonRepr } from "../../values/repr";
import type { ProjectSettings } from "../connection";
import { plain } from "../expressions/build";
import { isExpr, type Lookup, type Operand } from "../expressions/nodes";
import { isCondition } from "../expressions/types";
import { Placeholder } from "../placeholder";
import { joined, type Sql, sql } from "../sql/fragment";
import { standsAlone } from "../sql/truth";
import { Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import type { LookupDefinition } from "./definition";
import { coercedList } from "./lists";
import { knownValue, leftSide, rightItems, storedRightSide } from "./sides";

function comparison(name: string, operator: string): LookupDefinition {
  return {
    name,
    write: (lookup, writer) => sql`${leftSide(lookup, writer)} ${operator} ${storedRightSide(lookup, writer)}`,
  };
}

export const GT = comparison("gt", ">");
export const GTE = comparison("gte", ">=");
export const LT = comparison("lt", "<");
export const LTE = comparison("lte", "<=");

/** True or False, where the left side is a condition and so can stand alone. */
function truthWanted({ left, right }: Lookup, writer: Writer): boolean | undefined {
  if (right.kind !== "plain" || !isCondition(left) || !standsAlone(left, writer)) return undefined;
  const { connection } = writer;
  const given = knownValue(right.value, connection);
  if (!(given instanceof Placeholder)) return typeof given === "boolean" ? given : undefined;
  const seen = connection.peek?.(given);
  if (typeof seen === "boolean") return seen;
  connection.assume(assuming("trueFlag", given.name));
  connection.offer?.(given, true);
  return true;
}

export const EXACT: LookupDefinition = {
  name: "exact",
  write(lookup, writer) {
    const wanted = truthWanted(lookup, writer);
    const left = leftSide(lookup, writer);
    if (wanted === undefined) return sql`${left} = ${storedRightSide(lookup, writer)}`;
    return wanted ? left : sql`NOT ${left}`;
  },
};

function prepareRange(lookup: Lookup, settings: ProjectSettings): Operand {
  const { right } = lookup;
  if (right.kind !== "plain" || !(right.value instanceof Placeholder)) return coercedList(lookup, settings);
  const pair = right.value;
  const end = (index: number): Operand => {
    const pick = (given: Datum): Datum => (isList(given) ? (given[index] ?? null) : given);
    return plain(
      new Placeholder(`${pair.name}[${index}]`, pair.provenance, undefined, (given) => pick(pair.convert(given))),
    );
  };
  return coercedList({ ...lookup, right: { kind: "items", items: [end(0), end(1)], span: right.span } }, settings);
}

export const RANGE: LookupDefinition = {
  name: "range",
  prepare: prepareRange,
  write(lookup, writer): Sql {
    const left = leftSide(lookup, writer);
    const { right } = lookup;
    if (isExpr(right)) throw new Raised("ValueError", "`range` takes two ends, not one expression.", right.span);
    const ends = rightItems(lookup, writer);
    if (ends.length !== 2) throw new Raised("ValueError", "`range` takes two ends.", right.span);
    return sql`${left} BETWEEN ${joined(ends, " AND ")}`;
  },
};

/** A value that isn't known counts as True, as it did when the joins were settled. */
export function isNullWanted({ right }: Lookup, { connection }: Writer): boolean {
  const given = right.kind === "plain" ? right.value : undefined;
  if (typeof given === "boolean") return given;
  if (given instanceof Placeholder) {
    connection.assume(assuming("isTrue", given.name));
    return true;
  }
  const shown = given === undefined ? "an expression" : pythonRepr(given);
  throw new Raised("ValueError", `\`isnull\` takes True or False, not ${shown}.`, right.span);
}

export const IS_NULL: LookupDefinition = {
  name: "isnull",
  prepare: ({ right }) => right,
  write(lookup, writer) {
    const wanted = isNullWanted(lookup, writer);
    const { left } = lookup;
    if (left.kind !== "value") return sql`${leftSide(lookup, writer)} ${wanted ? "IS NULL" : "IS NOT NULL"}`;
    if (left.value instanceof Placeholder) writer.connection.assume(assuming("notNone", left.value.name));
    throw Verdict.of((left.value === null || (left.value === "" && writer.dialect.blankIsNull === true)) === wanted);
  },
};
