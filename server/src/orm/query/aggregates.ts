import { Raised } from "../../values/errors";
import { value } from "../expressions/build";
import { type Call, type Expr, isExpr } from "../expressions/nodes";
import { hasAggregate, selectedNames } from "../expressions/properties";
import { contains } from "../expressions/traverse";
import { typeOf } from "../expressions/types";
import { coalesce } from "../functions/comparison";
import type { Scope } from "./scope";

const isSummary = (node: Expr | undefined): boolean =>
  node !== undefined && contains(node, (each) => each.kind === "call" && each.summary === true);

function isNested({ draft, summary }: Scope, node: Call): boolean {
  if (summary) return selectedNames(node).some((name) => isSummary(draft.annotations.get(name)));
  return !node.summary && node.args.some(hasAggregate);
}

/** Checks an aggregate whose arguments are bound, and turns its `default` into a COALESCE. */
export function finishAggregate(scope: Scope, node: Call, bind: (fallback: Expr) => Expr): Expr {
  if (isNested(scope, node)) {
    const advice = scope.summary
      ? "Give the inner one to annotate()."
      : "Use aggregate() for the outer one, or a Subquery.";
    throw new Raised("FieldError", `${node.definition.name} is given another aggregate. ${advice}`, node.span);
  }
  const bare: Call = { ...node, summary: scope.summary, default: undefined };
  if (!node.default) return bare;
  const type = typeOf(bare);
  const fallback = isExpr(node.default) ? bind(node.default) : value(node.default.value, type);
  const typed = typeOf(fallback) ? fallback : { ...fallback, output: type };
  return { ...coalesce([bare, typed], type), span: node.span };
}
