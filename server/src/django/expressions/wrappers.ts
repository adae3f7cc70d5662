import type { Expr } from "../../orm/expressions/nodes";
import { type Class, type Instance, isScalar, plain, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { type Django, perProject } from "../context";
import { expressionClass, withOutput } from "./base";
import { asExpression } from "./convert";
import { assign, expressionType, ownMethod, read } from "./objects";

function notAnExpression(self: Instance, given: Value, span: Span | undefined): Raised {
  const wrapper = typeof plain(given) === "string" ? "F() or Value()" : "Value()";
  return new Raised("AttributeError", `${self.cls.name} takes an expression. Put this in ${wrapper}.`, span);
}

/** The `expression` of a class that doesn't wrap values or names itself. */
export function wrapped(dj: Django, self: Instance): Expr {
  const given = read(dj, self, "expression");
  const inner = asExpression(dj.py, given, self.span);
  if (inner) return inner;
  if (given instanceof Unknown) throw new Undecidable(given.reason);
  throw notAnExpression(self, given, self.span);
}

export const wrapperClass = perProject((dj): Class =>
  expressionType(
    "expressions.ExpressionWrapper",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [expression, output] = call.bind("expression", "output_field");
        if (isScalar(plain(expression))) throw notAnExpression(self, expression, call.spanOf(0, "expression"));
        withOutput(assign(self, { expression }), output, call);
      }),
    },
    (self) => ({ kind: "wrapper", inner: wrapped(dj, self) }),
  ),
);

export const negationClass = perProject((dj): Class =>
  expressionType(
    "expressions.NegatedExpression",
    [wrapperClass(dj)],
    {
      __init__: ownMethod((self, call) => void assign(self, { expression: call.bind("expression")[0] })),
      __invert__: ownMethod((self) => read(dj, self, "expression")),
    },
    (self) => ({ kind: "not", inner: wrapped(dj, self) }),
  ),
);
