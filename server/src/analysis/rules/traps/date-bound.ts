import type { Lookup } from "../../../orm/expressions/nodes";
import { CivilDate } from "../../../values/date";
import { operandsOf } from "../../time-zones/mismatches";
import { daysAddedIn, isRoughBound } from "../code/ages";
import { Code } from "../code/code";
import { byLocalDate, subjectPath, writtenLookup } from "../code/keywords";
import { endsOnDate, zonelessOperands } from "../query/naive-values";
import { bare, nodesOfKind } from "../query/parts";
import type { Rule } from "../rule";

/** Up to the start of the next day is all of this one, as in `range=(yesterday, today)`. */
function endsOnNextDay(code: Code, lookup: Lookup): boolean {
  const [start, end] = (lookup.keyword ? operandsOf(lookup.keyword.operand) : []).map((each) =>
    each.kind === "plain" && each.value instanceof CivilDate ? each.value.ordinal : NaN,
  );
  return daysAddedIn(code, lookup) === 1 || (end ?? NaN) - (start ?? NaN) === 1;
}

/** A date stands for its first instant, so "up to and including" it leaves out the rest of that day. */
export const dateBound: Rule = {
  id: "date-bound",
  severity: "warning",
  summary: "A date as upper bound loses its last day",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { node } of nodesOfKind(checked, "lookup")) {
      const lacks = zonelessOperands(code, node);
      const left = bare(node.left);
      const isMidnight = left.kind === "call" && /^Trunc(Year|Quarter|Month|Week|Day)$/.test(left.definition.name);
      if (!endsOnDate(node, lacks) || isMidnight) continue;
      const written = lacks.every((lack) => lack === "date") ? writtenLookup(code, node) : undefined;
      yield {
        at: [node.span],
        group: node.span,
        atMost: isRoughBound(code, node) || endsOnNextDay(code, node) ? "hint" : undefined,
        message: `\`${subjectPath(node)}\` is a datetime, and the date that ends the range means 00:00. The rest of that day is left out.`,
        suggestions: [
          written && { title: "Compare the local date", edits: [written.rename(byLocalDate(node))], isSafe: true },
        ],
      };
    }
  },
};
