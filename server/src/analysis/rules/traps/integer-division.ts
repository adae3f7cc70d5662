import { DIALECTS } from "../../../orm/dialects/dialects";
import { type Arithmetic, type Expr, isExpr, type Operand } from "../../../orm/expressions/nodes";
import { childrenOf } from "../../../orm/expressions/traverse";
import { typeIfAgreed } from "../../../orm/expressions/types";
import { isA } from "../../../orm/schema/field-kinds";
import { Decimal } from "../../../values/decimal";
import { operandsOf } from "../../time-zones/mismatches";
import { Code } from "../code/code";
import { insert, type Suggestion } from "../code/edits";
import { bare, nodesOf, partsOf } from "../query/parts";
import type { Rule } from "../rule";

const ROUNDINGS = new Set(["Round", "Ceil"]);
const PASSES_ON = new Set(["Coalesce", "NullIf", "Sum", "Min", "Max", "Abs", "Greatest", "Least"]);

/** An `output_field` changes what Python gets, not what the database computes. */
function isWhole(given: Expr): boolean {
  const node = bare(given);
  if (node.kind === "arithmetic") return node.operator !== "**" && isWhole(node.left) && isWhole(node.right);
  if (node.kind === "value") return typeof node.value === "bigint";
  if (node.kind === "call" && PASSES_ON.has(node.definition.name)) return node.args.every(isWhole);
  return isA(typeIfAgreed(node), "IntegerField");
}

const isFractional = (node: Expr): boolean => isA(typeIfAgreed(node), "FloatField", "DecimalField");

function isFraction(operand: Operand): boolean {
  if (isExpr(operand)) return isFractional(operand);
  const value = operand.kind === "plain" ? operand.value : undefined;
  return (typeof value === "number" || value instanceof Decimal) && !Number.isInteger(Number(value.toString()));
}

/** Whether `parent` only makes sense if `child` has a fraction. */
function wantsFraction(parent: Expr, child: Expr): boolean {
  if (parent.kind === "lookup")
    return operandsOf(child === parent.left ? (parent.keyword?.operand ?? parent.right) : parent.left).some(isFraction);
  if (parent.kind === "arithmetic") {
    const other = bare(child === parent.left ? parent.right : parent.left);
    const isPercentage = parent.operator === "*" && other.kind === "value" && other.value === 100n;
    const isRoundingDown = child.kind === "arithmetic" && bare(child.right).kind === "value";
    return (isPercentage && !isRoundingDown) || isFractional(other);
  }
  if (parent.kind === "call" && ROUNDINGS.has(parent.definition.name)) return true;
  return parent.output !== undefined && isFractional(parent);
}

/** The divisions of whole numbers in `node`, whose result is meant to have a fraction if `isWanted`. */
function* truncating(node: Expr, isWanted: boolean): Generator<Arithmetic> {
  if (node.kind === "arithmetic" && node.operator === "/" && isWanted && isWhole(node)) yield node;
  const isCall = node.kind === "call";
  const passesOn = isCall ? PASSES_ON.has(node.definition.name) : node.kind !== "lookup" && node.kind !== "where";
  const isFloored = isCall && node.definition.name === "Floor";
  for (const child of childrenOf(node)) {
    yield* truncating(child, !isFloored && ((isWanted && passesOn) || wantsFraction(node, child)));
  }
}

function divideAsFloat(code: Code, { span }: Arithmetic): Suggestion | undefined {
  const node = code.nodeAt(span);
  if (node?.kind !== "binary" || node.operator !== "/") return undefined;
  const slash = code.file.source.text.indexOf("/", node.left.end);
  return { title: "Divide as floating point", edits: [insert(slash, "* 1.0 ")] };
}

/** SQL's `/` drops the fraction of two integers, whatever type is asked of the result. */
export const integerDivision: Rule = {
  id: "integer-division",
  severity: "warning",
  summary: "Integers are divided where a fraction is expected",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { query, connection } of partsOf(checked)) {
      if (!DIALECTS[connection.vendor].truncatesDivision) continue;
      const nodes = nodesOf(query);
      const inner = new Set(nodes.flatMap(childrenOf));
      for (const division of nodes.flatMap((root) => (inner.has(root) ? [] : [...truncating(root, false)]))) {
        yield {
          at: [division.span],
          group: division.span,
          message:
            "Both sides are integers, so the database drops the fraction before anything else sees it: 7 / 2 is 3.",
          suggestions: [divideAsFloat(code, division)],
        };
      }
    }
  },
};
