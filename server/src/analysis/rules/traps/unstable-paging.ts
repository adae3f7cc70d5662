import { queryOf } from "../../../django";
import { column, name } from "../../../orm/expressions/build";
import type { Expr } from "../../../orm/expressions/nodes";
import { isAggregate } from "../../../orm/expressions/properties";
import { bind } from "../../../orm/query/bind";
import { draftOf, isEmpty, isPath, type Query } from "../../../orm/query/query";
import { isA } from "../../../orm/schema/field-kinds";
import { type Expression, type Range, targetsOf } from "../../../python";
import { calledName, type CallNode, Code, subjectOf } from "../code/code";
import { addArgument, addStep, quoted, type Suggestion } from "../code/edits";
import { pagedRows, paginatorOf, writtenValue } from "../code/pages";
import { destinationsOf } from "../code/flow";
import { calledFunction, calleeOf } from "../code/helpers";
import {
  classAround,
  countsOffsets,
  isOffsetPagination,
  isPagedByDjango,
  isPagedList,
  pageSizeOf,
  rowsOfView,
} from "../code/view-classes";
import { mayBeOtherQuery } from "../guesses";
import { isPosition } from "../query/field-roles";
import { areFew, mayGrow } from "../query/growth";
import { isToMany, relationName, tablesRead } from "../query/joins";
import { orderingOf } from "../query/orderings";
import { bare, groupKeysOf, selectedIn } from "../query/parts";
import { writtenOperation } from "../query/steps";
import { DeterminedValues } from "../query/uniqueness";
import type { Problem, Rule } from "../rule";

/** A view's page of this many rows is meant to hold them all. */
const WHOLE_LIST = 500;

/** A table that holds configuration fits on a page of this many. */
const SMALL_TABLE = 50;

/** The libraries for trees keep these unique, and no constraint says so. */
const TREE_POSITION = /^(lft|rght)$/;

/** Whether rows all but never tie in it, as in the microsecond at which each was made. */
function isNearlyUnique(sorted: Expr): boolean {
  const node = bare(sorted);
  if (node.kind !== "column") return false;
  const { field } = node;
  const isStamp = isA(field, "DateTimeField") && (field.autoNow ?? field.default ?? field.dbDefault) !== undefined;
  return isStamp || isA(field, "UUIDField") || TREE_POSITION.test(field.name);
}

const LABEL = /(^|_)(name|title|slug|label|filename|email|username|url|path|key|code|number)$/;
const MOMENT = /creat|added|updat|modif|publish|timestamp|ed_(at|on)$/;

/** Whether rows tie in it only by chance, as in a name or a position. A time is like that among the rows of one owner. */
function seldomTies(sorted: Expr, hasOneOwner: boolean): boolean {
  const node = bare(sorted);
  if (node.kind === "call" && /^(Lower|Upper)$/.test(node.definition.name))
    return node.args.some((each) => seldomTies(each, hasOneOwner));
  if (node.kind !== "column" || node.ref?.join) return false;
  const { field } = node;
  if (isA(field, "DateTimeField")) return hasOneOwner || MOMENT.test(field.name);
  return isA(field, "CharField", "TextField")
    ? LABEL.test(field.name)
    : isPosition(field) || (hasOneOwner && field.name === "weight");
}

interface Flaw {
  readonly text: string;
  readonly isTie: boolean;
  readonly isRare?: boolean;
}

/** Why two pages of a query may overlap. Undefined where they can't, or that isn't known. */
function flawOf(query: Query): Flaw | undefined {
  const { model, setOperation, extraOrdering, extraSelect, distinctOn } = query;
  const isOpaque = setOperation ?? model.declaration.incomplete ?? model.declaration.unmanaged;
  if (isOpaque || isEmpty(query) || extraOrdering.length + extraSelect.size + distinctOn.length > 0) return undefined;
  const ordering = orderingOf(query);
  const paths = ordering.map((each) => (isPath(each) ? each.path.replace(/^[-+]/, "") : undefined));
  if (paths.includes("?")) return { text: "Each page shuffles the rows anew", isTie: false };
  const joined = draftOf(query);
  const sorted = ordering.map((each, index) => bind(joined, isPath(each) ? name(paths[index] ?? "") : each));
  const plain = sorted.filter((each) => !isAggregate(bare(each)));
  const ofRow = new DeterminedValues(joined, [], [joined.from.root]);
  const shown = tablesRead(query, [query.where, ...selectedIn(query)]);
  const repeating = [...tablesRead(joined, plain)].find(
    (ref) => isToMany(ref) && !shown.has(ref) && !ofRow.picksRow(ref),
  );
  if (repeating && !query.groupBy) {
    const text = `Sorting by \`${relationName(joined, repeating)}\` gives each ${model.name} once for every related row`;
    return { text, isTie: false };
  }
  const known = new DeterminedValues(joined, plain);
  const keys = query.groupBy ? groupKeysOf(query) : query.distinct && query.valueNames ? selectedIn(query) : undefined;
  if (known.hasRow(joined.from.root) || keys?.every((key) => known.has(key)) || sorted.some(isNearlyUnique))
    return undefined;
  const terms = paths.every((path) => path) ? paths.map((path) => `\`${path ?? ""}\``).join(", ") : "this order";
  const text =
    sorted.length === 0 ? `These ${model.name} rows have no order` : `${model.name} rows may tie in ${terms}`;
  const hasOneOwner = model.columns.some((field) => field.relation && known.has(column(joined.from.root, field)));
  return { text, isTie: true, isRare: sorted.some((each) => seldomTies(each, hasOneOwner)) };
}

function endWithKey(code: Code, query: Query, rows: Expression | undefined): Suggestion | undefined {
  if (query.valueNames && (query.groupBy ?? query.distinct)) return undefined;
  const [title, key] = ["End the ordering with the primary key", quoted(code, "pk")];
  const call = code.nodesAround(query.ordering[0]?.span).findLast((node) => calledName(node) === "order_by");
  if (call?.kind === "call") return { title, edits: [addArgument(call, key)] };
  const terms = orderingOf(query).map((each) => (isPath(each) ? quoted(code, each.path) : undefined));
  if (!rows || terms.includes(undefined)) return undefined;
  return { title, edits: addStep(rows, `.order_by(${[...terms, key].join(", ")})`) };
}

function problemOf(code: Code, query: Query, place: Range, rows?: Expression): Problem[] {
  const flaw = flawOf(query);
  if (!flaw) return [];
  return [
    {
      at: [code.span(place)],
      isExact: true,
      atMost: flaw.isRare === true || areFew(query) ? "hint" : undefined,
      group: query.ordering[0]?.span,
      trial: flaw.isTie ? { kind: "pages", query } : undefined,
      message: `${flaw.text}. Each page is a query of its own, so a row may be on two pages, and another on none.`,
      related: [{ span: query.ordering[0]?.span, message: "The rows are ordered here." }],
      suggestions: [flaw.isTie ? endWithKey(code, query, rows) : undefined],
    },
  ];
}

/** `rows[start:stop]` or `rows[start:][:size]`, where the start varies. */
function slicedRows(node: Expression | undefined): Expression | undefined {
  if (node?.kind !== "subscript" || node.index.kind !== "slice") return undefined;
  const [start, stop] = node.index.bounds;
  if (start) return stop && start.kind !== "constant" ? node.owner : undefined;
  const { owner } = node;
  const skipped =
    stop && owner.kind === "subscript" && owner.index.kind === "slice" ? owner.index.bounds[0] : undefined;
  return skipped && skipped.kind !== "constant" && owner.kind === "subscript" ? owner.owner : undefined;
}

/** `rows[at : at + 1]`. */
function takesOneRow(code: Code, slice: Expression): boolean {
  return /\[\s*(\w+)\s*:\s*\1\s*\+\s*1\s*\]$/.test(code.text(slice));
}

/** `paginate_queryset()` of a view of REST framework, or of a pagination that the function makes itself. */
function isViewsPager(code: Code, call: CallNode): boolean {
  if (calledName(call) !== "paginate_queryset") return false;
  const pager = writtenValue(code, subjectOf(call));
  if (pager?.kind === "call") return isOffsetPagination(code.valueOf(pager.callee));
  const cls =
    code.text(call.callee) === "self.paginate_queryset" && call.args.length === 1 ? classAround(code, call) : undefined;
  return cls !== undefined && countsOffsets(code, cls);
}

/** The steps after which a queryset still has its order. */
const KEEPS_ORDER = /^(all|filter|exclude|select_related|prefetch_related|only|defer|using)$/;

/** A queryset that is handed to a `Paginator`, or to a helper that has one or cuts pages itself. */
function handedToPager(code: Code, query: Query, rows: Expression): Problem[] {
  return destinationsOf(code, { syntax: code, node: rows }, KEEPS_ORDER).flatMap(({ syntax, node, from, isAway }) => {
    const [taker, parent] = [syntax.parentOf(node), code.parentOf(from)];
    const call = parent?.kind === "attribute" ? code.parentOf(parent) : parent;
    const args = call?.kind === "call" ? call.args : [];
    // `Paginator(rows, 10).page(1)` is a query itself, and is reported as one.
    if (!isAway && (taker?.kind !== "call" || code.parentOf(taker)?.kind === "attribute")) return [];
    const isCut = slicedRows(taker) === node && !args.some(({ value }) => code.valueOf(value) === 0n);
    return isCut || calledName(taker) === "Paginator" || (call?.kind === "call" && isViewsPager(code, call))
      ? problemOf(code, query, call ?? from, from)
      : [];
  });
}

/** The database may return tied rows in any order, and in another for each OFFSET. */
export const unstablePaging: Rule = {
  id: "unstable-paging",
  severity: "warning",
  summary: "Pages over an order with ties or repeats lose rows",
  isAdvisory: true,
  looksAt: ["served", "command"],
  check(checked) {
    const operation = writtenOperation(checked);
    const step = operation?.history?.findLast(({ method }) => method === "[:]");
    if (!operation?.query || operation.query.limit === 1n || mayBeOtherQuery(checked)) return [];
    const [code, { located }] = [new Code(checked.file), checked];
    const { node } = located;
    if (!step) return located.kind === "query" && located.isLazy ? handedToPager(code, operation.query, node) : [];
    const receiver = calledFunction(code, node) && subjectOf(node);
    const handed = receiver && queryOf(code.valueOf(receiver) ?? null);
    if (handed) return handedToPager(code, handed, receiver);
    const paginator = paginatorOf(code, node);
    const isOwnPager = calleeOf(code, { syntax: code, node }) !== undefined;
    if (paginator ?? (operation.isPage && !isOwnPager && /^(get_)?page$/.test(calledName(node) ?? "")))
      return problemOf(code, operation.query, paginator ?? node, pagedRows(code, node));
    const slice = code.nodeAt(step.span);
    // A helper answers for its own slice, or the call that hands it the rows does.
    const rows = slice && code.functionAround(slice) === code.functionAround(node) ? slicedRows(slice) : undefined;
    return slice && rows && !takesOneRow(code, slice) && code.file.locator.isQuerySet(rows)
      ? problemOf(code, operation.query, slice, rows)
      : [];
  },
  checkStatement(statement, code) {
    if (statement.kind !== "class" || statement.args.length === 0) return [];
    const cls = code.file.project.django.py.originalClass(statement, code.file.locator.source);
    const size = statement.body.flatMap(targetsOf).find((each) => code.text(each) === "paginate_by");
    if (!cls || !(isPagedByDjango(cls) || isPagedList(code, cls))) return [];
    const query = rowsOfView(code, cls);
    const isOnePage = (pageSizeOf(code, cls) ?? 0) >= (query && !mayGrow(query.model) ? SMALL_TABLE : WHOLE_LIST);
    const problems = query ? problemOf(code, query, size ?? statement.name) : [];
    return problems.map((problem): Problem => (isOnePage ? { ...problem, atMost: "hint" } : problem));
  },
};
