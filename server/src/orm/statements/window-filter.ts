// No database here can filter on a window function, so the query is wrapped in one that tests its results.
import { Raised, Undecidable } from "../../values/errors";
import { where } from "../expressions/build";
import { identity } from "../expressions/identity";
import { type Expr, isExpr, type Order, type Where } from "../expressions/nodes";
import { childrenOf } from "../expressions/traverse";
import type { Query } from "../query/query";
import { wrap } from "./lifting";
import type { Output } from "./outputs";
import type { Stages } from "./stages";

export interface WindowFilter {
  /** The query with its earlier conditions only. */
  readonly rows: Query;
  /** Over the columns of `rows`. */
  readonly test: Expr;
  readonly ordering: readonly Expr[];
  /** The columns that were asked for, where `rows` has more. */
  readonly visible?: readonly string[];
}

const leavesOf = (node: Expr): Expr[] => (node.kind === "where" ? node.children.flatMap(leavesOf) : [node]);

/** Django takes a list that holds expressions for one expression, though no database can select it as one. */
function withWholeLists(node: Expr): Expr {
  if (node.kind === "where") return { ...node, children: node.children.map(withWholeLists) };
  if (node.kind !== "lookup" || node.right.kind !== "items" || !node.right.items.every(isExpr)) return node;
  return node.right.items.length > 0 ? { ...node, right: { kind: "list", items: node.right.items } } : node;
}

const MANGLED_KEY = "Django garbles a key of several columns in a query that filters on a window function";

/** The outer query knows each side of a lookup by one name, which can't stand for several columns. */
function refuseComposite(node: Expr): void {
  if (node.kind !== "lookup" || node.left.kind !== "columns") return;
  const isRelation = node.left.related !== undefined;
  if (isRelation && node.definition.name === "isnull") return;
  if (isRelation && (!node.left.field.isForRelation || isExpr(node.right))) throw new Undecidable(MANGLED_KEY);
  const message =
    "Django can't test a key of several columns in one condition with a window function. Test each column.";
  throw new Raised(isRelation ? "FieldError" : "TypeError", message, node.keyword?.span ?? node.span);
}

/** What the outer query has to read to work out an expression. It compares values itself, and computes none. */
function operandsOf(node: Expr, selected: ReadonlyMap<string, string>): Expr[] {
  if (selected.has(identity(node)) || (node.kind !== "lookup" && node.kind !== "selected")) return [node];
  if (node.kind === "selected" && [...selected.values()].includes(node.name)) return [];
  return childrenOf(node).flatMap((child) => operandsOf(child, selected));
}

/** Each of `outputs` has an alias. `isAggregated` says that the rows go into totals, which read no key of several columns. */
export function separateWindows(
  query: Query,
  stages: Stages & { readonly windows: Where },
  outputs: readonly Output[],
  ordering: readonly Order[],
  isAggregated = false,
): WindowFilter {
  const selected = new Map(outputs.map(({ expression, alias = "" }) => [identity(expression), alias]));
  const condition = withWholeLists(stages.windows);
  const leaves = leavesOf(condition);
  leaves.toReversed().forEach(refuseComposite);
  // Django numbers the further columns from the end of the condition, and then from the end of each sort key.
  const needed = [leaves, ...ordering.map(({ inner }) => [inner])].flatMap((nodes) =>
    nodes.flatMap((node) => operandsOf(node, selected)).reverse(),
  );
  const earlier = { ...query, where: where([stages.where ?? [], stages.having ?? []].flat()) };
  const { rows, isWidened, lift } = wrap(earlier, { needed, selected, nameAt: (index) => `qual${index}` });
  const losesKey = isWidened && outputs.some(({ expression }) => expression.kind === "columns");
  if (losesKey && !isAggregated) throw new Undecidable(MANGLED_KEY);
  const visible = isWidened ? [...selected.values()] : undefined;
  return { rows, test: lift(condition), ordering: ordering.map(lift), visible };
}
