import type { Lookup, Operand } from "../../../orm/expressions/nodes";
import { type Param, Placeholder } from "../../../orm/placeholder";
import { isA } from "../../../orm/schema/field-kinds";
import { DATE, DATETIME, Unknown, type Value } from "../../../python";
import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import { isDatetime } from "../../time-zones/conversions";
import { operandsOf } from "../../time-zones/mismatches";
import type { Code } from "../code/code";
import { writtenLookup } from "../code/keywords";

/** A value that names no instant until a zone is chosen for it. */
export type Zoneless = "date" | "naive";

const COMPARISONS = new Set(["exact", "gt", "gte", "lt", "lte", "range", "in"]);

export function zoneless(value: Param | Value | undefined): Zoneless | undefined {
  if (value instanceof CivilDate) return "date";
  if (value instanceof DateTime) return value.offset === undefined ? "naive" : undefined;
  if (value instanceof Placeholder)
    return isA(value.type, "DateField") && !isA(value.type, "DateTimeField") ? "date" : undefined;
  if (value instanceof Unknown) return value.cls?.extends(DATE) && !value.cls.extends(DATETIME) ? "date" : undefined;
  if (typeof value !== "string") return undefined;
  if (/^\d{4}-\d\d?-\d\d?$/.test(value)) return "date";
  return /^\d{4}-\d\d?-\d\d?[T ][\d:.]+$/.test(value) ? "naive" : undefined;
}

/** For each value that a lookup compares a datetime with, what it lacks, as it was before Django converted it. */
export function zonelessOperands(code: Code, lookup: Lookup): (Zoneless | undefined)[] {
  const given = lookup.keyword?.operand;
  if (!given || !COMPARISONS.has(lookup.definition.name) || !isDatetime(lookup.left)) return [];
  // Only the evaluator knows that an argument is declared as a date.
  const written = writtenLookup(code, lookup)?.value;
  const nodes = written?.kind === "collection" ? written.items : [written];
  return operandsOf(given).map((operand: Operand, index) => {
    const node = nodes[index];
    if (operand.kind !== "plain") return undefined;
    return (
      zoneless(operand.value) ??
      (operand.value instanceof Placeholder && node ? zoneless(code.valueOf(node)) : undefined)
    );
  });
}

/** Whether a date is the last one that a lookup is meant to take in. */
export function endsOnDate({ definition: { name } }: Lookup, operands: readonly (Zoneless | undefined)[]): boolean {
  return (name === "lte" || name === "range") && operands.at(-1) === "date";
}
