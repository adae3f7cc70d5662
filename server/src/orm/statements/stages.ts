import { Raised } from "../../values/errors";
import type { Expr, Where } from "../expressions/nodes";
import { hasAggregate, hasWindow } from "../expressions/properties";

/** A query's conditions, by when they can be tested: on rows, on groups, or once windows are computed. */
export interface Stages {
  readonly where?: Where;
  readonly having?: Where;
  readonly windows?: Where;
}

type Stage = keyof Stages;

/** The earliest stage at which all that it reads is there. */
const stageOf = (node: Expr): Stage => (hasWindow(node) ? "windows" : hasAggregate(node) ? "having" : "where");

/** Whether each of its children must hold, or must fail, whatever the others do. `wanted` is false under a NOT. */
const isConjunction = ({ connector, negated }: Where, wanted: boolean): boolean =>
  connector === (wanted !== negated ? "AND" : "OR");

/** Whether its children can be tested at different stages. What needs no group and no window is left whole. */
const isDivisible = (node: Where, wanted: boolean): boolean => stageOf(node) !== "where" && isConjunction(node, wanted);

/** The tree with the parts for other stages cut out, so that its brackets and NOTs stay where they were. */
function pruned(node: Expr, wanted: boolean, stage: Stage): Expr | undefined {
  if (node.kind !== "where" || !isDivisible(node, wanted)) return stageOf(node) === stage ? node : undefined;
  const children = node.children.flatMap((child) => pruned(child, wanted !== node.negated, stage) ?? []);
  return children.length > 0 ? { ...node, children, bracketed: false } : undefined;
}

/** Whether some part of it would be tested on rows, if it stood alone. */
function hasRowTest(node: Expr, wanted: boolean): boolean {
  const stage = stageOf(node);
  if (node.kind !== "where" || !(stage === "windows" || isDivisible(node, wanted))) return stage === "where";
  return node.children.some((child) => hasRowTest(child, wanted !== node.negated));
}

function refuseMixed(node: Expr, wanted: boolean): void {
  if (node.kind !== "where" || stageOf(node) !== "windows") return;
  for (const child of node.children) refuseMixed(child, wanted !== node.negated);
  if (isConjunction(node, wanted) || !hasRowTest(node, wanted)) return;
  const message =
    "In a query that aggregates, a condition on a window function can't be an alternative to a plain one.";
  throw new Raised("NotImplementedError", message, node.span);
}

export function byStage(condition: Where, isGrouped: boolean): Stages {
  if (stageOf(condition) === "where") return { where: condition };
  if (isGrouped) refuseMixed(condition, true);
  const at = (stage: Stage): Where | undefined => pruned(condition, true, stage) as Where | undefined;
  return { where: at("where"), having: at("having"), windows: at("windows") };
}
