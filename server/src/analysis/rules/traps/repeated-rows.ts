import type { Lookup } from "../../../orm/expressions/nodes";
import type { Operation } from "../../../orm/operation";
import type { Query } from "../../../orm/query/query";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import type { Expression } from "../../../python";
import type { OpenFile } from "../../workspace/open-project";
import { calledName, Code, subjectOf } from "../code/code";
import { addStep, addStepBefore, type Edit } from "../code/edits";
import { type Use } from "../code/helpers";
import { pagedRows } from "../code/pages";
import { isListedAt, isOnlyTested, isShownAt, laterReads, losesCopies, usesOf, usesThroughHelpers } from "../code/uses";
import { mayBeOtherQuery } from "../guesses";
import { relationName, tablesRead } from "../query/joins";
import { selectedIn, testsIn } from "../query/parts";
import { repeatingJoins } from "../query/repeats";
import { answeredOperation, writtenOperation } from "../query/steps";
import { demands, DeterminedValues } from "../query/uniqueness";
import type { Rule } from "../rule";

const OUTCOMES = {
  get: "`get()` raises MultipleObjectsReturned",
  count: "it is counted several times",
  list: "it is listed several times",
};

type Consumer = keyof typeof OUTCOMES;

const LISTS = /^(list|tuple|sorted|enumerate|iterator|get_list_or_404)$/;

/** What a helper does with the rows that it is handed. In the file itself, such a call is a query of its own. */
function consumerInHelper({ syntax, node }: Use): Consumer | undefined {
  const parent = syntax.parentOf(node);
  const call = parent?.kind === "attribute" ? syntax.parentOf(parent) : parent;
  const name = calledName(call) ?? "";
  if (call && /^(count|len)$/.test(name))
    return (laterReads(syntax, call) ?? [call]).every((use) => isOnlyTested(syntax, use)) ? undefined : "count";
  return call && LISTS.test(name) && !losesCopies(syntax, call) ? "list" : undefined;
}

function consumerOfLazy(code: Code, node: Expression): Consumer | undefined {
  const uses = usesThroughHelpers(code, node);
  if (uses.some((use) => isListedAt(use.syntax, use.node) || isShownAt(use.syntax, use.node))) return "list";
  return uses
    .filter(({ syntax }) => syntax !== code)
    .map(consumerInHelper)
    .find((each) => each);
}

/** What gets the copies, if they make a difference to it. */
function consumerOf(code: Code, node: Expression, isLazy: boolean, operation: Operation): Consumer | undefined {
  const { method = "", query, isPage } = operation;
  if (/^a?get(_object_or_404|_or_create)?$|^a?update_or_create$/.test(method)) return "get";
  if (/^(a?count|len)$/.test(method))
    return usesOf(code, node).every((use) => isOnlyTested(code, use)) ? undefined : "count";
  // The values of one column mostly end up in a set or in another query.
  if ((query?.valueNames && selectedIn(query).length < 2) || query?.limit === 1n) return undefined;
  if (isLazy) return isPage ? "list" : consumerOfLazy(code, node);
  return LISTS.test(calledName(node) ?? "") && !losesCopies(code, node) ? "list" : undefined;
}

/** `get(tokens__key=key)` means a key that only one row has, whether or not a constraint says so. */
function isPickedByValue(query: Query, ref: TableRef): boolean {
  const isOfJoin = ({ definition, left }: Lookup): boolean =>
    /^i?exact$/.test(definition.name) &&
    left.kind === "column" &&
    left.ref !== undefined &&
    wayTo(left.ref).includes(ref);
  return demands(query.where).some(isOfJoin);
}

/** `crew__in=[me]`. The value doesn't tell, since one unknown item may stand for many. */
function listsOne(file: OpenFile, { keyword }: Lookup): boolean {
  const span = keyword?.span;
  const after = span ? file.sourceOf(span).slice({ ...span, start: span.end, end: span.end + 200 }) : "";
  return /^\s*=\s*(\[\s*[\w.]+,?\s*\]|\(\s*[\w.]+,\s*\))/.test(after);
}

function addDistinct(code: Code, node: Expression, isLazy: boolean): readonly Edit[] | undefined {
  if (!isLazy && node.kind === "call" && subjectOf(node)) return [addStepBefore(node, "distinct()") ?? []].flat();
  const given = !isLazy && node.kind === "call" ? node.args[0]?.value : (pagedRows(code, node) ?? node);
  const rows = given?.kind === "subscript" ? given.owner : given;
  return rows && code.file.locator.isQuerySet(rows) ? addStep(rows, ".distinct()") : undefined;
}

/** A join gives a row once for each related row that matches. */
export const repeatedRows: Rule = {
  id: "repeated-rows",
  severity: "warning",
  summary: "A filter on a to-many relation repeats rows, and the copies are used",
  isAdvisory: true,
  isOncePerCause: true,
  looksAt: ["served", "command"],
  *check(checked) {
    const { file, located } = checked;
    const operation = answeredOperation(checked);
    const query = operation?.query;
    if (!query || located.kind !== "query" || checked.trace.sent.length === 0) return;
    const joins = repeatingJoins(query, (lookup) => listsOne(file, lookup));
    if (joins.length === 0 || mayBeOtherQuery(checked)) return;
    const code = new Code(file);
    const consumer = consumerOf(code, located.node, located.isLazy, operation);
    // What else a helper does with its argument is reported at that argument.
    if (consumer !== "get" && operation !== writtenOperation(checked)) return;
    const join = joins.find((ref) => consumer !== "get" || !isPickedByValue(query, ref));
    // The copies of one given row are a way to count its matches.
    if (!consumer || !join || (consumer === "count" && new DeterminedValues(query).hasRow(query.from.root))) return;
    const cause = [...testsIn(query.where)].find(({ lookup }) => tablesRead(query, [lookup]).has(join));
    const edits = addDistinct(code, located.node, located.isLazy);
    yield {
      at: [cause?.lookup.span, located.span],
      message: `Each ${query.model.name} comes once for every row of \`${relationName(query, join)}\` that passes the filter, so ${OUTCOMES[consumer]}.`,
      suggestions: [edits && { title: "Add distinct()", edits }],
    };
  },
};
