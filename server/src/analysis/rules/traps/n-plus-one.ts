import { modelBeyond, ormRole, queryOf } from "../../../django";
import { isHandedIn } from "../../../django/instances/origin";
import { QUERYSET } from "../../../django/query/state";
import type { Operation } from "../../../orm/operation";
import { isEmpty, type Query } from "../../../orm/query/query";
import { type Expression, operandsOf, receiverOf } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, Code, mentions, spanEncloses, subjectOf } from "../code/code";
import { attributePath, loadWithOwners, loadWithRows, stopDeferring } from "../code/load-ahead";
import { destinationsOf } from "../code/flow";
import { calledFunction } from "../code/helpers";
import {
  isLeftEarly,
  isReadAt,
  loopsAround,
  mayStopEarly,
  querySetBehind,
  sendsForEachRow,
  writesInLoops,
} from "../code/loops";
import { syntaxAt } from "../code/probe";
import { isLogged, runsSeldom } from "../code/purpose";
import { mayHaveOtherSteps } from "../guesses";
import { fixedColumns, seemsUnset } from "../query/field-roles";
import { areFew, areOnePersons, mayGrow, seemsMany } from "../query/growth";
import { ownOperation } from "../query/steps";
import type { CheckedQuery, Problem, Rule } from "../rule";

/** What calls a function with each item. */
const APPLIES = /^(map|filter|sorted|min|max)$/;

/** Where a statement is sent again for each of some rows. */
interface Repetition {
  /** What is underlined. */
  readonly node: Expression;
  /** The rows as the loop names them, and the queryset behind that where this file has one. */
  readonly source: Expression;
  readonly rows: Expression | undefined;
  readonly query: Query;
  /** The relations that are followed from a row. */
  readonly path: readonly string[] | undefined;
  /** The prefetch that a function which is called here passes over. */
  readonly unused?: string;
  /** The first release of the rule did not see it. */
  readonly isAdvisory: boolean;
}

/** `order.lines.all()` for a parameter `order`, whose caller may have prefetched the rows and their relations. */
function mayBePrefetched(code: Code, rows: Expression | undefined): boolean {
  if (rows?.kind === "name") return mayBePrefetched(code, code.assignedTo(rows));
  if (rows?.kind === "subscript") return mayBePrefetched(code, rows.owner);
  // A helper may return such rows of its own parameter.
  const { owner, history } = QUERYSET.get((rows && calledFunction(code, rows) && code.valueOf(rows)) ?? null) ?? {};
  if (owner && isHandedIn(owner.instance) && history?.length === 1) return true;
  const [root, ...links] = rows && calledName(rows) === "all" ? linksOf(rows).slice(0, -1) : [];
  const isOfInstance = root && ormRole(code.file.project.django, code.valueOf(root) ?? null) !== "model";
  if (root?.kind !== "name" || !isOfInstance || links.some(({ kind }) => kind !== "attribute")) return false;
  const owners = loopsAround(code, root).find(({ variables }) => variables.includes(root.name));
  if (owners) return querySetBehind(code, owners.source) === undefined;
  return code
    .statementsAround(root)
    .some((each) => each.kind === "function" && each.definition.parameters.some(({ name }) => name === root.name));
}

function hasSeveralRows(query: Query): boolean {
  const isByKey = fixedColumns(query).some(({ field, ref }) => !ref.join && (field.primaryKey ?? field.unique));
  return !isEmpty(query) && query.limit !== 1n && !isByKey;
}

function isWrittenAt(operation: Operation, code: Code, node: Expression): boolean {
  const spans = [operation.span, ...(operation.history ?? []).map(({ span }) => span)];
  return operation.completes?.isRepeated === true || spans.some((span) => spanEncloses(code.span(node), span));
}

/** Whether an expression sends an operation by turning a row into text. */
function isFromText({ file: { locator } }: Code, node: Expression, operation: Operation): boolean {
  const isText = node.kind === "template" || (node.kind === "binary" && node.operator === "%");
  const isInner = operandsOf(node).some((each) => locator.operationsOf(each).includes(operation));
  return !isInner && (isText || /^(str|format)$/.test(calledName(node) ?? ""));
}

function inLoop(code: Code, node: Expression, operation: Operation): Repetition | undefined {
  const { completes } = operation;
  const isText = completes?.isRepeated === true && isFromText(code, node, operation);
  // A comprehension or a sum only passes on what its parts send.
  if (!receiverOf(node) && !isText) return undefined;
  for (const { source, variables } of loopsAround(code, node)) {
    const rows = querySetBehind(code, source);
    if (!rows || !variables.some((variable) => mentions(node, variable))) continue;
    const own = queryOf(code.valueOf(rows) ?? null);
    const query = own ?? code.file.locator.fetchOf(rows)?.query;
    // What a method or `__str__` reads is known from the rows that lack it.
    const lacking = query && completes?.operation.query?.model === query.model ? completes.path : undefined;
    const written = attributePath(node, variables);
    if (!query || !hasSeveralRows(query) || ((written ?? completes) && mayBePrefetched(code, rows))) continue;
    const isField = written?.length === 1 && !query.model.member(written[0] ?? "") && lacking !== undefined;
    const path = isText || isField || !written?.length ? lacking : written;
    return { node, source, rows, query, path, isAdvisory: isText || !own };
  }
  return undefined;
}

/** A method or a helper asks the database for the very rows that the loop's queryset has prefetched. */
function pastPrefetch(code: Code, node: Expression, operation: Operation): Repetition | undefined {
  const repetition = operation.completes ? undefined : inLoop(code, node, operation);
  const { rows, query } = repetition ?? {};
  const unused = ((rows && QUERYSET.get(code.valueOf(rows))?.prefetches) ?? []).find(({ path }) => {
    const member = query?.model.member(path.replace(/(_set)?(__.*)?$/, ""));
    const related = member && modelBeyond(member);
    return related !== undefined && related === operation.query?.model;
  });
  return repetition && unused && { ...repetition, path: undefined, isAdvisory: true, unused: unused.path };
}

/** `map(str, books)`, and `sorted(books, key=…)`. */
function inFunction(code: Code, { node, operations }: CheckedQuery["located"]): Repetition | undefined {
  const call = linksOf(node).find((link) => link.kind === "call" && link.callee.kind === "name");
  const name = calledName(call) ?? "";
  if (call?.kind !== "call" || !APPLIES.test(name)) return undefined;
  const [first, second] = call.args;
  const key = call.args.find((each) => each.name?.text === "key");
  const [applied, source] = (/^(map|filter)$/.test(name) ? [first, second] : [key, first]).map((each) => each?.value);
  const inner = operandsOf(call).flatMap((each) => code.file.locator.operationsOf(each));
  const { completes } = operations.find((each) => each.completes?.isRepeated && !inner.includes(each)) ?? {};
  const query = completes?.operation.query;
  const rows = querySetBehind(code, source);
  if (!applied || !source || !query || !hasSeveralRows(query) || mayBePrefetched(code, rows ?? source))
    return undefined;
  return { node: applied, source, rows, query, path: completes.path, isAdvisory: true };
}

/** A helper loops over the rows that it is handed, and reads what they lack. Read on its own, it can't know them. */
function inHelper(code: Code, { node, operations }: CheckedQuery["located"]): Repetition | undefined {
  for (const { value: rows } of node.kind === "call" && calledFunction(code, node) ? node.args : []) {
    const query = queryOf(code.valueOf(rows) ?? null);
    const { completes } =
      operations.find((each) => each.completes?.isRepeated && each.completes.operation.query === query) ?? {};
    if (query && completes && hasSeveralRows(query) && !mayBePrefetched(code, rows)) {
      const isSearch = destinationsOf(code, { syntax: code, node: rows }).some(({ syntax, node: use }) =>
        isLeftEarly(syntax.statementsAround(use).at(-1)),
      );
      if (!isSearch) return { node, source: rows, rows, query, path: completes.path, isAdvisory: true };
    }
  }
  return undefined;
}

/** Where the loop's own SQL can't be told, its rows seem to lack even what it joins. */
function isJoined({ query: { selectRelated }, path = [] }: Repetition): boolean {
  const tree = selectRelated === true ? undefined : selectRelated;
  return path.length > 0 && path.reduce((level, name) => level?.children.get(name), tree) !== undefined;
}

/** Whether the loop prefetches something, and the function that asks for more first looks at what has been prefetched. */
function looksForPrefetch(code: Code, { rows }: Repetition, { history = [] }: Operation): boolean {
  if (!rows || !QUERYSET.get(code.valueOf(rows))?.prefetches.length) return false;
  return history.some(({ span }) => {
    const syntax = syntaxAt(code, span);
    const owner = span && syntax?.functionAround(span);
    return owner !== undefined && /_prefetched_objects_cache|is_prefetched/.test(syntax?.text(owner) ?? "");
  });
}

/** Why a queryset that looks tuned doesn't help. */
function cause(code: Code, { node, rows, query, path, unused }: Repetition, deferred: string | undefined): string {
  if (unused !== undefined) return ` It doesn't use the \`${unused}\` that were prefetched.`;
  if (deferred !== undefined) return ` \`${deferred}\` is deferred.`;
  const prefetches = (rows && QUERYSET.get(code.valueOf(rows))?.prefetches) ?? [];
  const inner = node.kind === "call" && node.callee.kind === "name" ? (node.args[0]?.value ?? node) : node;
  const call = linksOf(inner).find((link) => link.kind === "call" && calledName(link) !== "all");
  const relation = linksOf(subjectOf(call) ?? node).find((link) => link.kind === "attribute")?.name.text;
  if (call && prefetches.some((each) => each.path === relation))
    return ` \`${calledName(call) ?? ""}()\` doesn't use the rows that were prefetched.`;
  const isHidden = path?.length && !code.text(node).includes(path.join("."));
  return isHidden ? ` It reads \`${query.model.modelName}.${path.join(".")}\`.` : "";
}

/** Whether something says that the query is sent many times: the rows seem many, or their loop is itself repeated for rows. */
function isOften(code: Code, { source, query }: Repetition): boolean {
  const isNested = loopsAround(code, source).some((outer) => {
    const owners = querySetBehind(code, outer.source);
    const fetched = owners && queryOf(code.valueOf(owners) ?? null);
    return owners !== undefined && !(fetched && (areFew(fetched) || areOnePersons(fetched))) && mayGrow(query.model);
  });
  return seemsMany(query) || (!areFew(query) && (isNested || /^a?iterator$/.test(calledName(source) ?? "")));
}

function problemOf(code: Code, repetition: Repetition, sent: Operation): Problem {
  const { node, source, rows, query, path, isAdvisory } = repetition;
  const field = path?.length === 1 ? query.model.field(path[0] ?? "") : undefined;
  const deferred = field && !field.relation ? field.name : undefined;
  const suggestions =
    deferred === undefined
      ? [rows && loadWithRows(code, rows, path), rows && loadWithOwners(code, rows, path)]
      : [stopDeferring(code, query, deferred)];
  // What is loaded before the loop doesn't see the loop's own writes.
  const mayGoStale = writesInLoops(code, node);
  const { line } = code.file.source.region(code.span(source));
  const isShort = !isOften(code, repetition) || seemsUnset(query, path) || mayStopEarly(code, node);
  // The first few rows of each group take a window function, and no prefetch of the usual kind.
  const isTopRows = sent.history?.at(-1)?.method === "[:]" && sent.query?.limit !== 1n;
  const isMinor = isShort || isTopRows || isLogged(code, node) || sendsForEachRow(code, node) || runsSeldom(code, node);
  const fetched = rows?.kind === "name" ? (code.assignedTo(rows) ?? rows) : (rows ?? source);
  return {
    at: [code.span(node)],
    message: `This sends one query for each ${query.model.name} of the loop on line ${line}.${cause(code, repetition, deferred)}`,
    related: [{ span: code.span(fetched), message: `The ${query.model.name} rows come from here.` }],
    atMost: isMinor ? "hint" : undefined,
    group: code.span(fetched),
    isAdvisory,
    suggestions: suggestions.map((each) => (each && mayGoStale ? { ...each, isSafe: false } : each)),
  };
}

/** A query inside a loop over rows is sent once for each of them. */
export const nPlusOne: Rule = {
  id: "n-plus-one",
  severity: "warning",
  summary: "A loop or comprehension sends one query per row",
  isNotAboutRows: true,
  mostOfGroup: 3,
  *check(checked) {
    const { file, located, trace } = checked;
    const [code, operation, { node }] = [new Code(file), ownOperation(checked), located];
    if (located.kind !== "query" || !operation || operation.answeredFromMemory || mayHaveOtherSteps(checked)) return;
    // A write for each row is usually meant: it runs `save()` and the signals.
    if (calledName(node)?.endsWith("_or_create")) return;
    if (trace.sent.length === 0 || trace.sent.some(({ statement }) => statement.kind !== "select")) return;
    const isSentHere = located.isLazy ? isReadAt(code, node) : isWrittenAt(operation, code, node);
    const repetition = isSentHere
      ? (inLoop(code, node, operation) ?? inFunction(code, located) ?? inHelper(code, located))
      : !located.isLazy && pastPrefetch(code, node, operation);
    if (repetition && !isJoined(repetition) && !looksForPrefetch(code, repetition, operation))
      yield problemOf(code, repetition, operation);
  },
};
