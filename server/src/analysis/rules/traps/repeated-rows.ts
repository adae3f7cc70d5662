import { subjectOf as modelNamedBy } from "../../../django";
import type { Lookup } from "../../../orm/expressions/nodes";
import type { Operation } from "../../../orm/operation";
import type { Query } from "../../../orm/query/query";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import { SERIES } from "../../../orm/releases";
import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import { throughOf } from "../../../orm/schema/relations";
import type { Expression } from "../../../python";
import type { Span } from "../../../values/span";
import { calledName, Code, spanEncloses, subjectOf } from "../code/code";
import { addStep, addStepBefore, type Edit } from "../code/edits";
import { expectsException } from "../code/expected";
import { destinationsOf } from "../code/flow";
import { calledFunction, type Use } from "../code/helpers";
import { pagedRows } from "../code/pages";
import { syntaxAt } from "../code/probe";
import { isLogged, purposeOf } from "../code/purpose";
import { isActedOnAt, isListedAt, isOnlyTested, isShownAt, losesCopies } from "../code/uses";
import { classAround, isListView, rowsOfView, statesItself } from "../code/view-classes";
import { mayBeOtherQuery } from "../guesses";
import { accessorBack } from "../query/accessors";
import { seemsToPickOne } from "../query/field-roles";
import { isMeantForSeveral } from "../query/growth";
import { relationName, tablesRead } from "../query/joins";
import { wantsNull } from "../query/nulls";
import { selectedIn, testsIn } from "../query/parts";
import { repeatingJoins } from "../query/repeats";
import { answeredOperation, writtenOperation } from "../query/steps";
import { demands, DeterminedValues } from "../query/uniqueness";
import type { Problem, Rule } from "../rule";

const OUTCOMES = {
  get: "`get()` raises MultipleObjectsReturned",
  count: "it is counted several times",
  list: "it is listed several times",
};

type Consumer = keyof typeof OUTCOMES;

const LISTS = /^(list|tuple|sorted|enumerate|a?iterator|get_list_or_404)$/;

/** The steps after which a queryset still has its copies. */
const KEEPS_COPIES = /^(all|filter|exclude|order_by|reverse|select_related|prefetch_related|only|defer|using)$/;

/** Whether more matters of a count than whether it is 0. One that is returned or stored may be shown. */
const isCounted = (code: Code, count: Use): boolean =>
  destinationsOf(code, count).some(
    (use) => use.isLast && !isOnlyTested(use.syntax, use.node) && !isLogged(use.syntax, use.node),
  );

/** What a helper does with the rows that it is handed. In the checked function, such a call is a query of its own. */
function consumerInHelper(code: Code, use: Use): Consumer | undefined {
  const { syntax, node } = use;
  const parent = syntax.parentOf(node);
  const call = parent?.kind === "attribute" ? syntax.parentOf(parent) : parent;
  const name = calledName(call) ?? "";
  if (call && /^(a?count|len)$/.test(name)) return isCounted(code, { ...use, node: call }) ? "count" : undefined;
  return call && LISTS.test(name) && !losesCopies(syntax, call) ? "list" : undefined;
}

function consumerOfLazy(code: Code, node: Expression): Consumer | undefined {
  const uses = destinationsOf(code, { syntax: code, node }, KEEPS_COPIES);
  if (uses.some((use) => isListedAt(use.syntax, use.node) || isShownAt(use.syntax, use.node))) return "list";
  return uses.map((use) => (use.isAway ? consumerInHelper(code, use) : undefined)).find((each) => each);
}

/** What gets the copies, if they make a difference to it. */
function consumerOf(code: Code, node: Expression, isLazy: boolean, operation: Operation): Consumer | undefined {
  const { method = "", query, isPage } = operation;
  if (/^a?get(_object_or_404|_or_create)?$|^a?update_or_create$/.test(method)) return "get";
  if (/^(a?count|len)$/.test(method)) return isCounted(code, { syntax: code, node }) ? "count" : undefined;
  if (query?.limit === 1n) return undefined;
  // The values of one column mostly end up in a set or in another query.
  if (query?.valueNames && selectedIn(query).length < 2) {
    const uses = isLazy ? destinationsOf(code, { syntax: code, node }, KEEPS_COPIES) : [];
    return uses.some((use) => isActedOnAt(use.syntax, use.node)) ? "list" : undefined;
  }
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

/** The names by which other rows reach a model's through one link table. */
function accessorsThrough(model: Model, link: Model | undefined): string[] {
  const isLinked = (field: Field): boolean => field.relation?.kind === "manyToMany" && throughOf(field).model === link;
  const theirs = model.reverseRelations.filter(({ field }) => isLinked(field)).map(({ field }) => field.name);
  return [...theirs, ...model.manyToMany.filter(isLinked).flatMap((field) => accessorBack(field) ?? [])];
}

/** A prefetch of a many-to-many relation takes over its queryset's join to the link table, and so picks one link. */
function isOfPrefetch(code: Code, node: Expression, { model, from }: Query, { join }: TableRef): boolean {
  const { versionDoubt, release } = code.file.project.django;
  // The releases before those that we follow join the table again.
  if (versionDoubt?.tag === "nearestDjango" && release.series === SERIES[0]) return false;
  const names = join?.parent === from.root ? accessorsThrough(model, join.hop?.to) : [];
  return destinationsOf(code, { syntax: code, node }, KEEPS_COPIES).some(({ syntax, node: use }) => {
    const call = syntax.parentOf(use);
    const lookup = call?.kind === "call" && calledName(call) === "Prefetch" ? call.args[0]?.value : undefined;
    const path = lookup?.kind === "constant" && typeof lookup.value === "string" ? lookup.value : "";
    return names.includes(path.replace(/.*__/, ""));
  });
}

/** `crew__in=[me]`. The value doesn't tell, since one unknown item may stand for many. */
function listsOne(code: Code, { keyword }: Lookup): boolean {
  const list = syntaxAt(code, keyword?.span)?.argumentAt(keyword?.span)?.argument.value;
  return list?.kind === "collection" && list.items.length === 1 && list.items[0]?.kind !== "starred";
}

function addDistinct(code: Code, node: Expression, isLazy: boolean): readonly Edit[] | undefined {
  if (!isLazy && node.kind === "call" && subjectOf(node)) return [addStepBefore(node, "distinct()") ?? []].flat();
  const given = !isLazy && node.kind === "call" ? node.args[0]?.value : (pagedRows(code, node) ?? node);
  const rows = given?.kind === "subscript" ? given.owner : given;
  return rows && code.file.locator.isQuerySet(rows) ? addStep(rows, ".distinct()") : undefined;
}

function problemOf(code: Code, query: Query, join: TableRef, consumer: Consumer, place: Span): Problem {
  const tests = [...testsIn(query.where)].filter(({ lookup }) => tablesRead(query, [lookup]).has(join));
  const [cause] = tests;
  // `Q(files=None) | …` looks for broken rows, and repeats only those that are broken in another way.
  const asksForNone = tests.every(({ lookup }) => wantsNull(lookup));
  const isMinor =
    purposeOf(code.file) !== "served" || asksForNone || seemsToPickOne(query, join) || !isMeantForSeveral(join);
  return {
    at: [cause?.lookup.span, place],
    group: cause?.lookup.span ?? join.join?.hop?.via.span,
    atMost: isMinor ? "hint" : undefined,
    message: `Each ${query.model.name} comes once for every row of \`${relationName(query, join)}\` that passes the filter, so ${OUTCOMES[consumer]}.`,
  };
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
    const code = new Code(file);
    // A method of the project's own queryset is a helper that is handed the rows.
    const receiver = calledFunction(code, located.node) && subjectOf(located.node);
    const answered = answeredOperation(checked);
    const operation = answered ?? (receiver && file.locator.fetchOf(receiver));
    const query = operation?.query;
    if (!query || located.kind !== "query" || checked.trace.sent.length === 0) return;
    const joins = repeatingJoins(query, (lookup) => listsOne(code, lookup));
    if (joins.length === 0 || mayBeOtherQuery(checked)) return;
    const [node, isLazy] = receiver && !answered ? [receiver, true] : [located.node, located.isLazy];
    const consumer = consumerOf(code, node, isLazy, operation);
    // What else a helper does with its argument is reported at that argument.
    if (consumer !== "get" && answered && answered !== writtenOperation(checked)) return;
    if (consumer === "get" && expectsException(code, node, "MultipleObjectsReturned")) return;
    const wanted = joins.toSorted((a, b) => Number(isMeantForSeveral(b)) - Number(isMeantForSeveral(a)));
    const join = wanted.find((ref) =>
      consumer === "get" ? !isPickedByValue(query, ref) : !isOfPrefetch(code, node, query, ref),
    );
    // The copies of one given row are a way to count its matches.
    if (!consumer || !join || (consumer === "count" && new DeterminedValues(query).hasRow(query.from.root))) return;
    const edits = addDistinct(code, node, isLazy);
    yield {
      ...problemOf(code, query, join, consumer, located.span),
      suggestions: [edits && { title: "Add distinct()", edits }],
    };
  },
  /** A mixin's filter meets its model only in the view that inherits it. */
  *checkStatement(statement, code) {
    const cls = statement.kind === "class" && statement.args.length > 1 ? classAround(code, statement) : undefined;
    const mixin = cls && isListView(cls) && statesItself(cls, "get_queryset") ? cls.ownerOf("get_queryset") : undefined;
    if (
      statement.kind !== "class" ||
      !cls ||
      !mixin ||
      isListView(mixin) ||
      modelNamedBy(code.file.project.django, mixin)
    )
      return;
    const query = ["model", "queryset"].some((name) => cls.ownerOf(name) === cls) ? rowsOfView(code, cls) : undefined;
    const [join] = query ? repeatingJoins(query, (lookup) => listsOne(code, lookup)) : [];
    if (!query || !join) return;
    const {
      at: [cause],
      ...problem
    } = problemOf(code, query, join, "list", code.span(statement.name));
    // A filter in the view's own `queryset` is reported there.
    if (!spanEncloses(code.span(statement), cause))
      yield {
        ...problem,
        at: [code.span(statement.name)],
        related: [{ span: cause, message: "The filter is written here." }],
      };
  },
};
