import { arithmetic, call as callNode } from "../../orm/expressions/build";
import type { Expr, Operator } from "../../orm/expressions/nodes";
import { asString, type Class } from "../../python";
import { Raised } from "../../values/errors";
import { perProject } from "../context";
import { expressionClass, withOutput } from "./base";
import { toExpr } from "./convert";
import { assign, expressionType, ownMethod, read } from "./objects";

/** Python's name for each operator, Django's connector and ours. */
export const OPERATORS: readonly (readonly [method: string, connector: string, operator: Operator])[] = [
  ["add", "+", "+"],
  ["sub", "-", "-"],
  ["mul", "*", "*"],
  ["truediv", "/", "/"],
  ["mod", "%%", "%"],
  ["pow", "^", "**"],
  ["bitand", "&", "&"],
  ["bitor", "|", "|"],
  ["bitxor", "#", "^"],
  ["bitleftshift", "<<", "<<"],
  ["bitrightshift", ">>", ">>"],
];

export const combinedClass = perProject((dj): Class =>
  expressionType(
    "expressions.CombinedExpression",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [lhs, connector, rhs, output] = call.bind("lhs", "connector", "rhs", "output_field?");
        withOutput(assign(self, { lhs, connector, rhs }), output, call);
      }),
    },
    (self) => {
      const [left, right] = [toExpr(dj.py, read(dj, self, "lhs")), toExpr(dj.py, read(dj, self, "rhs"))];
      const connector = asString(read(dj, self, "connector"));
      const operator = OPERATORS.find(([, each]) => each === connector)?.[2];
      if (operator) return arithmetic(left, operator, right);
      const type = (node: Expr): never => {
        throw new Raised(
          "FieldError",
          `Django has no rule for the type of \`${connector}\`. Give an \`output_field\`.`,
          node.span,
        );
      };
      const extra = new Map([["arg_joiner", ` ${connector} `]]);
      return callNode({ name: "CombinedExpression", template: "(%(expressions)s)", type }, [left, right], { extra });
    },
  ),
);
