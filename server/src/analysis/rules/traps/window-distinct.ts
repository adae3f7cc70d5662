import type { Window } from "../../../orm/expressions/nodes";
import { hasWindow } from "../../../orm/expressions/properties";
import { descendants } from "../../../orm/expressions/traverse";
import type { Query } from "../../../orm/query/query";
import { Code } from "../code/code";
import { type Suggestion, replace } from "../code/edits";
import { FUNCTIONS, Names } from "../code/imports";
import { toManyJoins } from "../query/joins";
import { groupKeysOf, partsOf, selectedIn } from "../query/parts";
import { DeterminedValues } from "../query/uniqueness";
import { stepSpan } from "../query/steps";
import type { Rule } from "../rule";

const BY_POSITION = new Set(["RowNumber", "Ntile", "Lag", "Lead"]);

function mayRepeatRows(query: Query, settled: DeterminedValues): boolean {
  if (query.groupBy) return !groupKeysOf(query).every((key) => settled.has(key));
  return !settled.hasRow(query.from.root) || toManyJoins(query).some((ref) => !settled.picksRow(ref));
}

const hasSettledKeys = ({ partitionBy, orderBy }: Window, settled: DeterminedValues): boolean =>
  [...partitionBy, ...orderBy].every((key) => settled.has(key));

function countsRows({ inner, frame }: Window): boolean {
  const isMoving = frame?.unit === "ROWS" && (frame.start !== null || frame.end !== null);
  return isMoving || (inner.kind === "call" && BY_POSITION.has(inner.definition.name));
}

function useDenseRank(code: Code, window: Window): Suggestion | undefined {
  const node = code.callAt(window.inner.span, /^RowNumber$/);
  if (!node || window.orderBy.length === 0) return undefined;
  const names = new Names(code, node);
  const edit = replace(node.callee, names.of(FUNCTIONS, "DenseRank"));
  return { title: "Use DenseRank, which gives equal rows one number", edits: [edit], imports: names.imports };
}

/** Windows are computed before DISTINCT, so one that numbers the copies of a row keeps them all. */
export const windowDistinct: Rule = {
  id: "window-distinct",
  severity: "warning",
  summary: "A window function defeats distinct()",
  isProvisional: true,
  *check(checked) {
    const code = new Code(checked.file);
    for (const { query } of partsOf(checked)) {
      if (!query.distinct || query.distinctOn.length > 0) continue;
      const selected = selectedIn(query);
      const settled = new DeterminedValues(
        query,
        selected.filter((each) => !hasWindow(each)),
      );
      if (!mayRepeatRows(query, settled)) continue;
      for (const node of selected.flatMap((each) => descendants(each))) {
        // FirstValue over an unselected ordering is a way to get one value for each group.
        if (node.kind !== "window" || !countsRows(node)) continue;
        yield {
          at: [node.span, stepSpan(checked, "distinct")],
          message:
            "This window gives each copy of a row its own value before `distinct()` compares them, so the copies stay.",
          suggestions: [hasSettledKeys(node, settled) ? useDenseRank(code, node) : undefined],
        };
      }
    }
  },
};
