import { groupingKeys } from "../../../orm/expressions/properties";
import { isPath, type Ordering, type Query } from "../../../orm/query/query";
import type { Span } from "../../../values/span";
import { nameOf } from "../../time-zones/conversions";
import { calledName, type CallNode, Code, spanEncloses } from "../code/code";
import { addStepBefore, type Suggestion, removeArgument } from "../code/edits";
import { isOwnCode } from "../code/probe";
import { mayHaveOtherSteps } from "../guesses";
import { boundOrdering } from "../query/orderings";
import { groupKeysOf, selectedIn } from "../query/parts";
import { DeterminedValues } from "../query/uniqueness";
import { ownOperation, stepSpan } from "../query/steps";
import type { CheckedQuery, Rule } from "../rule";

function dropOrdering(code: Code, ordering: Ordering): Suggestion | undefined {
  const call = code.nodesAround(ordering.span).findLast((node): node is CallNode => calledName(node) === "order_by");
  const index = call?.args.findIndex(({ start, spread }) => !spread && start === ordering.span?.start) ?? -1;
  return call && index >= 0 ? { title: "Don't sort by it", edits: [removeArgument(call, index)] } : undefined;
}

function clearOrdering(code: Code, step: Span | undefined): Suggestion | undefined {
  const call = code.nodesAround(step).at(-1);
  const edit = call?.kind === "call" ? addStepBefore(call, "order_by()") : undefined;
  return edit && { title: "Clear the ordering", edits: [edit] };
}

/** False where the copies do no harm, or `distinct()` was written elsewhere for whole rows. */
function wantsDistinctRows(checked: CheckedQuery, query: Query, code: Code): boolean {
  const { span } = checked.located;
  if (!query.distinct || query.distinctOn.length > 0 || query.limit === 1n) return false;
  const last = ownOperation(checked)?.history?.findLast(({ method }) => /^(distinct|values|values_list)$/.test(method));
  if (last?.method !== "distinct" && query.valueNames && !spanEncloses(span, stepSpan(checked, "distinct")))
    return false;
  return !code.nodesAround(span).some((node) => /^(frozen)?set$/.test(calledName(node) ?? ""));
}

/** What a query is sorted by is selected too, and so takes part in GROUP BY and DISTINCT. */
export const orderSplitsGroups: Rule = {
  id: "order-splits-groups",
  severity: "warning",
  summary: "An ordering enters GROUP BY or DISTINCT",
  isProvisional: true,
  *check(checked) {
    // As it is sent: counting, for one, drops the ordering.
    const { statement } = checked.trace.sent.find(({ operation }) => operation === ownOperation(checked)) ?? {};
    // An update reaches a row once, however often it is selected.
    const query = statement?.kind === "update" && !statement.query?.groupBy ? undefined : statement?.query;
    const code = new Code(checked.file);
    if (!query || mayHaveOtherSteps(checked) || !(query.groupBy ?? wantsDistinctRows(checked, query, code))) return;
    const keys = query.groupBy ? groupKeysOf(query) : selectedIn(query);
    const { ordering } =
      boundOrdering(query).find(({ sorted, joined }) => {
        const settled = new DeterminedValues(joined, keys);
        return !groupingKeys(sorted, query).every((key) => settled.has(key));
      }) ?? {};
    // A library's own ordering is not the user's to change.
    if (!ordering || (query.ordering.length > 0 && ordering.span && !isOwnCode(ordering.span.file))) return;

    const step = stepSpan(checked, query.groupBy ? "annotate" : "distinct");
    const isOwn = query.ordering.length > 0;
    const sorted = isPath(ordering)
      ? `\`${ordering.path.replace(/^-/, "")}\``
      : nameOf(ordering.kind === "order" ? ordering.inner : ordering);
    const source = isOwn ? "The ordering" : `${query.model.name}'s Meta.ordering`;
    const harm = query.groupBy
      ? "GROUP BY, so each group is split by it"
      : "SELECT DISTINCT, so rows that differ only in it all stay";
    const isWrittenHere = isOwn && spanEncloses(checked.located.span, ordering.span);
    yield {
      at: isOwn ? [ordering.span, step] : [step],
      // The first of a model's own rows is the same one, however they are split.
      atMost: query.limit === 1n && !query.valueNames ? "hint" : undefined,
      message: `${source} adds ${sorted} to ${harm}.`,
      suggestions: [isWrittenHere ? dropOrdering(code, ordering) : clearOrdering(code, step)],
    };
  },
};
