import { ormRole, queryOf } from "../../../django";
import type { Operation } from "../../../orm/operation";
import { isEmpty, type Query } from "../../../orm/query/query";
import { isReverse, type Member, type Model } from "../../../orm/schema/model";
import { hopsOf } from "../../../orm/schema/relations";
import { type Expression, receiverOf } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, Code, mentions, spanEncloses } from "../code/code";
import { addStep, quoted, type Suggestion } from "../code/edits";
import { isReadAt, loopsAround, querySetBehind, writesInLoops } from "../code/loops";
import { mayHaveOtherSteps } from "../guesses";
import { ownOperation } from "../query/steps";
import type { Rule } from "../rule";

/** What a prefetched relation answers without a query. */
const FROM_MEMORY = /^(all|count|exists)$/;

function memberBehind(model: Model, attribute: string): Member | undefined {
  const field = model.field(attribute);
  return field?.name === attribute ? field : model.reverseRelations.find(({ accessor }) => accessor === attribute);
}

/** The step that loads a path of attributes with the rows, if it is made of relations. */
function loader(code: Code, { model, selectRelated }: Query, path: readonly string[]): string | undefined {
  const members: Member[] = [];
  let here: Model | undefined = model;
  for (const attribute of path) {
    const member: Member | undefined = here && memberBehind(here, attribute);
    if (!member || (!isReverse(member) && !member.relation)) return undefined;
    members.push(member);
    here = hopsOf(member).at(-1)?.to;
  }
  // Naming one relation after a bare `select_related()` would drop all the others.
  const isJoinable =
    selectRelated !== true && members.every((member) => hopsOf(member).length === 1 && !hopsOf(member)[0]?.toMany);
  const names = isJoinable ? members.map(({ name }) => name) : path;
  return `${isJoinable ? "select_related" : "prefetch_related"}(${quoted(code, names.join("__"))})`;
}

/** `["publisher", "books"]` for `book.publisher.books.all()`, and for `list()` of it. */
function attributePath(node: Expression, variables: readonly string[]): string[] | undefined {
  const [root, ...links] = linksOf(node);
  if (root?.kind !== "name") return undefined;
  const [only, other] = node.kind === "call" && node.callee === root ? node.args : [];
  if (!variables.includes(root.name)) return only && !other ? attributePath(only.value, variables) : undefined;
  if (!links.every((link) => link.kind !== "call" || FROM_MEMORY.test(calledName(link) ?? ""))) return undefined;
  return links.flatMap((link) =>
    link.kind === "attribute" && !FROM_MEMORY.test(link.name.text) ? link.name.text : [],
  );
}

function loadWithRows(code: Code, rows: Expression, path: readonly string[] | undefined): Suggestion | undefined {
  const query = queryOf(code.valueOf(rows) ?? null);
  const step =
    query && path?.length && !query.valueNames && !query.setOperation ? loader(code, query, path) : undefined;
  if (!query || !step || query.loading.paths.length > 0) return undefined;
  const parent = code.nodesAround(code.span(rows)).at(-2);
  if (parent?.kind === "attribute" && step.startsWith("prefetch")) return undefined;
  const unsliced = rows.kind === "subscript" ? rows.owner : rows;
  // A lock would reach the joined table too.
  return { title: `Add ${step}`, edits: addStep(unsliced, `.${step}`), isSafe: !query.lock && rows.kind !== "name" };
}

/** For rows such as `customer.order_set.all()` in a loop over customers: a step of their own would bypass a prefetch. */
function loadWithOwners(code: Code, rows: Expression, path: readonly string[] | undefined): Suggestion | undefined {
  for (const { variables, source } of path?.length ? loopsAround(code, rows) : []) {
    const [way, owners] = [attributePath(rows, variables), querySetBehind(code, source)];
    if (!way?.length || !owners) continue;
    const longer = [...way, ...(path ?? [])];
    return loadWithOwners(code, owners, longer) ?? loadWithRows(code, owners, longer);
  }
  return undefined;
}

/** `order.lines.all()` for a parameter `order`, whose caller may have prefetched the rows and their relations. */
function mayBePrefetched(code: Code, rows: Expression | undefined): boolean {
  if (rows?.kind === "name") return mayBePrefetched(code, code.assignedTo(rows));
  if (rows?.kind === "subscript") return mayBePrefetched(code, rows.owner);
  const [root, ...links] = rows && calledName(rows) === "all" ? linksOf(rows).slice(0, -1) : [];
  const isOfInstance = root && ormRole(code.file.project.django, code.valueOf(root) ?? null) !== "model";
  if (root?.kind !== "name" || !isOfInstance || links.some(({ kind }) => kind !== "attribute")) return false;
  const owners = loopsAround(code, root).find(({ variables }) => variables.includes(root.name));
  if (owners) return querySetBehind(code, owners.source) === undefined;
  return code
    .statementsAround(root)
    .some((each) => each.kind === "function" && each.definition.parameters.some(({ name }) => name === root.name));
}

function isWrittenAt(operation: Operation, code: Code, node: Expression): boolean {
  const spans = [operation.span, ...(operation.history ?? []).map(({ span }) => span)];
  return operation.completes?.isRepeated === true || spans.some((span) => spanEncloses(code.span(node), span));
}

/** A query inside a loop over rows is sent once for each of them. */
export const nPlusOne: Rule = {
  id: "n-plus-one",
  severity: "warning",
  summary: "A loop or comprehension sends one query per row",
  isNotAboutRows: true,
  *check(checked) {
    const { file, located, trace } = checked;
    const [code, operation, { node }] = [new Code(file), ownOperation(checked), located];
    if (located.kind !== "query" || !operation || operation.answeredFromMemory || mayHaveOtherSteps(checked)) return;
    // A comprehension or a sum only passes on what its parts send.
    if (!receiverOf(node)) return;
    // A write for each row is usually meant: it runs `save()` and the signals.
    if (calledName(node)?.endsWith("_or_create")) return;
    if (trace.sent.length === 0 || trace.sent.some(({ statement }) => statement.kind !== "select")) return;
    if (!(located.isLazy ? isReadAt(code, node) : isWrittenAt(operation, code, node))) return;
    for (const loop of loopsAround(code, node)) {
      const rows = querySetBehind(code, loop.source);
      if (!rows || !loop.variables.some((variable) => mentions(node, variable))) continue;
      const query = queryOf(code.valueOf(rows) ?? null);
      const path = attributePath(node, loop.variables);
      if (
        !query ||
        isEmpty(query) ||
        query.limit === 1n ||
        ((path ?? operation.completes) && mayBePrefetched(code, rows))
      )
        continue;
      const { line } = file.source.region(code.span(loop.source));
      const suggestions = [loadWithRows(code, rows, path), loadWithOwners(code, rows, path)];
      // What is loaded before the loop doesn't see the loop's own writes.
      const mayGoStale = writesInLoops(code, node);
      yield {
        at: [located.span],
        message: `This sends one query for each ${query.model.name} of the loop on line ${line}.`,
        suggestions: suggestions.map((suggestion) =>
          suggestion && mayGoStale ? { ...suggestion, isSafe: false } : suggestion,
        ),
      };
      return;
    }
  },
};
