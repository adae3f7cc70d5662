import { blaming, Raised } from "../../values/errors";
import { extend, plain, q, where } from "../expressions/build";
import type { Expr, Q, Where } from "../expressions/nodes";
import { isCondition } from "../expressions/types";
import { bindIn } from "./bind";
import { compare, compareKeyword } from "./comparison";
import type { Draft } from "./query";
import type { Scope } from "./scope";
import { makeInner, makeOuter, settleJoins } from "./sources";

/** Where in a tree of conditions one stands. */
export interface Position extends Scope {
  /** Under an odd number of NOTs. */
  readonly negated?: boolean;
  /** Under any NOT of a filter, where a to-many path becomes a subquery. */
  readonly excluding?: boolean;
  /** In a filter, as opposed to an expression or an ON clause. */
  readonly filtering?: boolean;
  readonly leavesJoinTypes?: boolean;
}

export interface Condition {
  readonly clause: Where;
  /** The joins that must have a match for it to hold. */
  readonly demands: readonly string[];
}

function bindGroup(position: Position, { connector, negated, children, span }: Q): Condition {
  const inner: Position = {
    ...position,
    negated: negated !== (position.negated ?? false),
    excluding: position.filtering && (position.excluding === true || negated),
  };
  const parts = children.map((child) => bindCondition(inner, child));
  const clause = parts
    .filter((part) => part.clause.children.length > 0)
    .reduce<Where>((group, part) => extend(group, part.clause, connector), { ...where([], connector, negated), span });
  if (position.leavesJoinTypes || (connector === "XOR" && !inner.negated)) return { clause, demands: [] };
  const anySuffices = connector === (inner.negated ? "AND" : "OR");
  const demands = parts.map((part) => part.demands);
  return { clause, demands: settleJoins(position.draft, demands, anySuffices) };
}

export function bindCondition(position: Position, node: Expr): Condition {
  if (node.kind === "q") return bindGroup(position, node);
  if (node.kind === "keyword") return blaming(node.span, () => compareKeyword(position, node));
  if (!isCondition(node)) {
    const message =
      "This expression isn't known to be true or false, so it can't be a filter. Compare it with something, or give it `output_field=BooleanField()`.";
    throw new Raised("TypeError", message, node.span);
  }
  const bound = bindIn(position, node);
  const lookup = bound.kind === "lookup" ? bound : compare(position.draft, bound, ["exact"], plain(true), node.span);
  return { clause: where([lookup]), demands: [] };
}

const asGroup = (node: Expr): Q => (node.kind === "q" ? node : q([node]));

/** Binds a filter's condition. The joins that earlier filters made inner stay so. */
export function bindFilter(draft: Draft, condition: Expr, shared: Set<string>, leavesJoinTypes = false): Where {
  const inner = [...draft.sources].filter(([, { join }]) => join && !join.outer);
  const { clause } = bindGroup({ draft, shared, filtering: true, leavesJoinTypes }, asGroup(condition));
  for (const [alias] of inner) makeInner(draft, alias);
  return clause;
}

/** Adds to the WHERE clause. Its to-many joins are shared among themselves and with `shared`, which takes them in. */
export function addCondition(draft: Draft, condition: Expr, shared = new Set<string>()): void {
  const clause = bindFilter(draft, condition, shared);
  if (clause.children.length > 0) draft.where = extend(draft.where, clause, "AND");
}

/** A Q inside an expression gives a value for each row, so its joins must lose none. */
export function bindQ({ draft, joins, shared, summary }: Scope, node: Expr): Where {
  const { clause, demands } = bindGroup({ draft, joins, shared, summary }, asGroup(node));
  for (const alias of demands) makeOuter(draft, alias);
  return clause;
}

export function bindJoinCondition(draft: Draft, condition: Expr, shared: Set<string> | undefined): Where {
  return bindCondition({ draft, shared, leavesJoinTypes: true }, condition).clause;
}
