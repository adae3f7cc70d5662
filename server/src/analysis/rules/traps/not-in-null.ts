import type { Lookup, Subquery } from "../../../orm/expressions/nodes";
import { isSliced } from "../../../orm/query/query";
import type { Expression } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, type CallNode, Code } from "../code/code";
import { addStep, addStepBefore, type Suggestion } from "../code/edits";
import { writtenLookup } from "../code/keywords";
import { mayBeNull } from "../query/nulls";
import { partsOf, selectedIn, testsIn } from "../query/parts";
import type { Rule } from "../rule";

function skipNulls(code: Code, lookup: Lookup, { query }: Subquery, path: string): Suggestion | undefined {
  const written = writtenLookup(code, lookup)?.value;
  const rows = written?.kind === "call" && calledName(written) === "Subquery" ? written.args[0]?.value : written;
  if (!rows || query.setOperation) return undefined;
  const step = `filter(${path}__isnull=False)`;
  const isValues = (link: Expression): link is CallNode => /^values(_list)?$/.test(calledName(link) ?? "");
  // Before `values()`, the filter and the column share their joins.
  const values = query.annotations.has(path) ? undefined : linksOf(rows).findLast(isValues);
  const before = values && addStepBefore(values, step);
  if (!before && isSliced(query)) return undefined;
  return {
    title: "Leave NULLs out of the subquery",
    edits: before ? [before] : addStep(rows, `.${step}`),
    isSafe: true,
  };
}

/** `x NOT IN (…, NULL)` is never true, so one NULL empties the result. */
export const notInNull: Rule = {
  id: "not-in-null",
  severity: "warning",
  summary: "NOT IN over a nullable column returns nothing",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { lookup, isNegated } of partsOf(checked).flatMap(({ query }) => [...testsIn(query.where)])) {
      const { right } = lookup;
      if (!isNegated || lookup.definition.name !== "in" || right.kind !== "subquery") continue;
      const [[value], [path]] = [selectedIn(right.query), right.query.valueNames ?? []];
      if (!value || path === undefined || right.query.setOperation || !mayBeNull(value, right.query)) continue;
      yield {
        at: [lookup.span],
        message: `\`${path}\` can be NULL, and one NULL in the subquery makes NOT IN hold for no row at all.`,
        suggestions: [skipNulls(code, lookup, right, path)],
      };
    }
  },
};
