import { groupingKeys } from "../../../orm/expressions/properties";
import { isPath, type Ordering } from "../../../orm/query/query";
import type { Span } from "../../../values/span";
import { nameOf } from "../../time-zones/conversions";
import { type CallNode, Code, spanEncloses } from "../code/code";
import { addStepBefore, type Remedy, removeArgument } from "../code/edits";
import { boundOrdering } from "../query/orderings";
import { groupKeysOf, selectedIn } from "../query/parts";
import { Settled } from "../query/settled";
import { ownOperation, restsOnGuess, stepSpan } from "../query/steps";
import type { Rule } from "../rule";

function dropOrdering(code: Code, ordering: Ordering): Remedy | undefined {
  const call = code.nodesAround(ordering.span).findLast((node): node is CallNode => {
    return node.kind === "call" && node.callee.kind === "attribute" && node.callee.name.text === "order_by";
  });
  const index = call?.args.findIndex(({ start, spread }) => !spread && start === ordering.span?.start) ?? -1;
  return call && index >= 0 ? { title: "Don't sort by it", edits: [removeArgument(call, index)] } : undefined;
}

function clearOrdering(code: Code, step: Span | undefined): Remedy | undefined {
  const call = code.nodesAround(step).at(-1);
  const edit = call?.kind === "call" ? addStepBefore(call, "order_by()") : undefined;
  return edit && { title: "Clear the ordering", edits: [edit] };
}

/** What a query is sorted by is selected too, and so takes part in GROUP BY and DISTINCT. */
export const orderSplitsGroups: Rule = {
  id: "order-splits-groups",
  severity: "warning",
  summary: "An ordering enters GROUP BY or DISTINCT",
  isProvisional: true,
  *check(checked) {
    // Counting and testing for rows drop the ordering.
    const sent = checked.trace.sent.map(({ statement }) => statement).findLast(({ sql }) => sql.includes(" ORDER BY "));
    const query = ownOperation(checked)?.query;
    if (!sent || !query || sent.query?.model !== query.model || restsOnGuess(checked)) return;
    const isDistinct = query.distinct && query.distinctOn.length === 0 && query.limit !== 1n;
    if (!query.groupBy && !isDistinct) return;
    const keys = query.groupBy ? groupKeysOf(query) : selectedIn(query);
    const { ordering } =
      boundOrdering(query).find(({ sorted, joined }) => {
        const settled = new Settled(joined, keys);
        return !groupingKeys(sorted).every((key) => settled.has(key));
      }) ?? {};
    if (!ordering) return;

    const code = new Code(checked.file);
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
      message: `${source} adds ${sorted} to ${harm}.`,
      remedies: [isWrittenHere ? dropOrdering(code, ordering) : clearOrdering(code, step)],
    };
  },
};
