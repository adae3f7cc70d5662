import { queryOf } from "../../../django";
import type { Query } from "../../../orm/query/query";
import { isReverse, type Member, type Model } from "../../../orm/schema/model";
import { hopsOf } from "../../../orm/schema/relations";
import type { Expression } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, type Code } from "./code";
import { addArgument, addStep, quoted, removeArgument, replace, type Suggestion } from "./edits";
import { loopsAround, querySetBehind } from "./loops";
import { pagedRows } from "./pages";

/** What a prefetched relation answers without a query. */
const FROM_MEMORY = /^(all|count|exists)$/;

function memberBehind(model: Model, attribute: string): Member | undefined {
  const field = model.field(attribute);
  return field?.name === attribute ? field : model.reverseRelations.find(({ accessor }) => accessor === attribute);
}

/** The step that loads a path of attributes with the rows, if it is made of relations. */
export function loader(code: Code, { model, selectRelated }: Query, path: readonly string[]): string | undefined {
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
export function attributePath(node: Expression, variables: readonly string[]): string[] | undefined {
  const [root, ...links] = linksOf(node);
  if (root?.kind !== "name") return undefined;
  const [only, other] = node.kind === "call" && node.callee === root ? node.args : [];
  if (!variables.includes(root.name)) return only && !other ? attributePath(only.value, variables) : undefined;
  if (!links.every((link) => link.kind !== "call" || FROM_MEMORY.test(calledName(link) ?? ""))) return undefined;
  return links.flatMap((link) =>
    link.kind === "attribute" && !FROM_MEMORY.test(link.name.text) ? link.name.text : [],
  );
}

export function loadWithRows(
  code: Code,
  given: Expression,
  path: readonly string[] | undefined,
): Suggestion | undefined {
  const rows = pagedRows(code, given) ?? given;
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
export function loadWithOwners(
  code: Code,
  rows: Expression,
  path: readonly string[] | undefined,
): Suggestion | undefined {
  for (const { variables, source } of path?.length ? loopsAround(code, rows) : []) {
    const [way, owners] = [attributePath(rows, variables), querySetBehind(code, source)];
    if (!way?.length || !owners) continue;
    const longer = [...way, ...(path ?? [])];
    return loadWithOwners(code, owners, longer) ?? loadWithRows(code, owners, longer);
  }
  return undefined;
}

/** Takes a field out of the `defer()` of some rows, or adds it to their `only()`. */
export function stopDeferring(code: Code, { loading }: Query, field: string): Suggestion | undefined {
  const named = loading.mode === "defer" ? loading.paths.find(({ path }) => path === field) : loading.paths[0];
  const call = code.nodesAround(named?.span).findLast((node) => node.kind === "call");
  if (!call || calledName(call) !== loading.mode || call.callee.kind !== "attribute") return undefined;
  if (loading.mode === "only")
    return { title: `Add ${field} to only()`, edits: [addArgument(call, quoted(code, field))] };
  const index = call.args.findIndex(({ value }) => value.kind === "constant" && value.value === field);
  if (index < 0) return undefined;
  const edit = call.args.length > 1 ? removeArgument(call, index) : replace(call.callee.name, "all");
  return { title: `Stop deferring ${field}`, edits: call.args.length > 1 ? [edit] : [edit, removeArgument(call, 0)] };
}
