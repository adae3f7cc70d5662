import type { Expr } from "../../../orm/expressions/nodes";
import { typeIfAgreed } from "../../../orm/expressions/types";
import { isPath, type Ordering, type Query } from "../../../orm/query/query";
import { isA } from "../../../orm/schema/field-kinds";
import { calledName, Code } from "../code/code";
import { addStepBefore, quoted, replace, type Suggestion } from "../code/edits";
import { MODELS, Names } from "../code/imports";
import { certainDialect, mayBeOtherQuery } from "../guesses";
import { mayBeNull, wantsNull } from "../query/nulls";
import { boundOrdering } from "../query/orderings";
import { bare, partsOf, testsIn } from "../query/parts";
import { answeredOperation } from "../query/steps";
import { demands } from "../query/uniqueness";
import type { Rule } from "../rule";

/** A slice of up to this many rows asks for the highest or the latest. */
const TOP_FEW = 20n;

/** Without such a date a row lasts for ever, and so is the last to end. */
const OPEN_END = /(^|_)(expir[a-z]+|until|end_date|valid_to)(_|$)/;

function pathOf(ordering: Ordering): string | undefined {
  const subject = isPath(ordering) ? ordering : bare(ordering);
  return isPath(subject) ? subject.path.replace(/^[-+]/, "") : subject.kind === "name" ? subject.name : undefined;
}

/** Undefined where the ordering says where NULL goes. */
function isDescending(ordering: Ordering, { reversed }: Query): boolean | undefined {
  if (isPath(ordering)) return ordering.path.startsWith("-") !== reversed;
  if (ordering.kind !== "order") return reversed;
  return ordering.nulls ? undefined : ordering.descending !== reversed;
}

/** A time or an amount that rows do lack. A column that is filled in by itself allows NULL only for old rows. */
function isOftenMissing(sorted: Expr): boolean {
  const node = bare(sorted);
  if (node.kind === "column" && (node.field.relation ?? node.field.autoNow ?? node.field.dbDefault)) return false;
  if (node.kind === "column" && node.field.null && (node.field.default?.() ?? null) !== null) return false;
  return isA(typeIfAgreed(node), "DateField", "IntegerField", "DecimalField", "FloatField", "DurationField");
}

/** A condition that the user wrote on the column, or that a NULL row meets on purpose. */
function isThoughtOf({ where }: Query, sorted: Expr): boolean {
  const node = bare(sorted);
  return [...testsIn(where)].some(
    ({ lookup: { left } }) => left.kind === "column" && node.kind === "column" && left.field === node.field,
  );
}

/** A condition mostly leaves only rows that have the value: `finished` for `finished_at`, a status, another date, or one on the related row that holds it. */
function seemsSet({ where }: Query, sorted: Expr): boolean {
  const node = bare(sorted);
  if (node.kind !== "column") return false;
  const stem = node.field.name.replace(/_(at|on|date|time)$/, "");
  return demands(where).some((lookup) => {
    const { left, right } = lookup;
    if (left.kind !== "column" || left.ref !== node.ref) return false;
    const value = right.kind === "plain" ? right.value : undefined;
    const isOfStage =
      /^(status|state)$/.test(left.field.name) || (wantsNull(lookup) === false && isA(left.field, "DateField"));
    return (
      node.ref?.join !== undefined || isOfStage || value === stem || (value === true && left.field.name.endsWith(stem))
    );
  });
}

function suggestionsFor(
  code: Code,
  query: Query,
  ordering: Ordering,
  path: string,
  end: string | undefined,
): Suggestion[] {
  const call = code
    .nodesAround(ordering.span)
    .findLast((node) => /^a?(order_by|latest|earliest)$/.test(calledName(node) ?? ""));
  if (call?.kind !== "call") return [];
  const [filter, term] = [addStepBefore(call, `filter(${path}__isnull=False)`), call.args[0]];
  const leaveOut = filter ? [{ title: "Leave out the rows without a value", edits: [filter] }] : [];
  if (query.reversed || end === "earliest" || term?.value.kind !== "constant") return leaveOut;
  const names = new Names(code, call);
  const edit = replace(term, `${names.of(MODELS, "F")}(${quoted(code, path)}).desc(nulls_last=True)`);
  return [{ title: "Sort NULL last", edits: [edit], imports: names.imports }, ...leaveOut];
}

/** NULL sorts at one end, and which one is up to the database. */
export const nullFirst: Rule = {
  id: "null-first",
  severity: "warning",
  summary: "The latest or the highest row is one that has NULL",
  isAdvisory: true,
  isOncePerCause: true,
  looksAt: ["served"],
  *check(checked) {
    const operation = answeredOperation(checked);
    if (!operation) return;
    for (const { query, operation: sender } of partsOf(checked)) {
      if (sender !== operation) continue;
      // `Meta.ordering` makes `last()` any row, more often than the latest.
      if (
        typeof query.limit !== "bigint" ||
        query.limit > TOP_FEW ||
        query.offset !== 0n ||
        query.ordering.length === 0 ||
        /exists|contains/.test(operation.method ?? "")
      )
        continue;
      const isTop = query.limit > 1n;
      if (isTop && operation.isPage) continue;
      const [first] = boundOrdering(query);
      const [path, dialect] = [first && pathOf(first.ordering), certainDialect(checked.file, operation.database)];
      if (!first || !path || !dialect || mayBeOtherQuery(checked)) continue;
      const { ordering, sorted, joined } = first;
      const descends = isDescending(ordering, query);
      // An ascending order often wants NULL first, as for what was never checked.
      const isHit = dialect.sortsNullsHigh ? descends === true : descends === false && operation.method === "earliest";
      if (!isHit || !isOftenMissing(sorted) || !mayBeNull(sorted, joined) || isThoughtOf(query, sorted)) continue;
      yield {
        at: [ordering.span, checked.located.span],
        group: ordering.span,
        // A list of the top few is in plain sight, so one with a condition most likely leaves the NULLs out by it.
        atMost:
          seemsSet(query, sorted) || (descends && OPEN_END.test(path)) || (isTop && query.where.children.length > 0)
            ? "hint"
            : undefined,
        message: `${dialect.title} sorts NULL ${descends ? "above" : "below"} every value. If any ${query.model.name} has no \`${path}\`, ${isTop ? "it comes first here" : "that is the one this gives"}.`,
        suggestions: suggestionsFor(new Code(checked.file), query, ordering, path, operation.method),
      };
    }
  },
};
