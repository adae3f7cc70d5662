import { Raised } from "../../values/errors";
import type { Expr, Where } from "../expressions/nodes";
import { hasAggregate, hasWindow } from "../expressions/properties";

/** A query's conditions, by when they can be tested: on rows, on groups, or once windows are computed. */
export interface Clauses {
  readonly where?: Where;
  readonly having?: Where;
  readonly windows?: Where;
}

type Stage = keyof Clauses;

function sort(node: Where, underNot: boolean, grouped: boolean): Clauses {
  const [aggregates, windows] = [hasAggregate(node), hasWindow(node)];
  if (!aggregates && !windows) return { where: node };
  const negated = underNot !== node.negated;
  // Only conditions that must all hold can be tested at different times.
  const inseparable = node.connector !== (negated ? "OR" : "AND");
  if (inseparable && !windows) return { having: node };

  const parts = node.children.map((child): Partial<Record<Stage, Expr>> => {
    if (child.kind === "where") return sort(child, negated, grouped);
    return { [hasWindow(child) ? "windows" : hasAggregate(child) ? "having" : "where"]: child };
  });
  const gather = (stage: Stage): Where | undefined => {
    const children = parts.flatMap((part) => part[stage] ?? []);
    return children.length > 0 ? { ...node, children, bracketed: false } : undefined;
  };
  if (!inseparable) return { where: gather("where"), having: gather("having"), windows: gather("windows") };
  if (!grouped || !gather("where")) return { windows: node };
  const message =
    "In a query that aggregates, a condition on a window function can't be an alternative to a plain one.";
  throw new Raised("NotImplementedError", message, node.span);
}

export const sortConditions = (node: Where, grouped: boolean): Clauses => sort(node, false, grouped);
