import { type Class, Instance, List, Unknown } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { perProject } from "../context";
import { expressionClass, withOutput } from "./base";
import { isConditional, toExpr } from "./convert";
import { assign, expressionType, ownMethod, read } from "./objects";
import { childrenOfQ, isQ, pairsOf, qOf } from "./q";
import { asArgument } from "./references";

export const whenClass = perProject((dj): Class =>
  expressionType(
    "expressions.When",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [given = null, then = null, lookups] = call.bind("condition?", "then?", "**");
        const place = call.spanOf(0, "condition");
        if (given === null ? lookups.size === 0 : !isConditional(dj, given)) {
          throw new Raised("TypeError", "When() needs a condition: a Q, a boolean expression or `field=value`.", place);
        }
        const parts = [...(given === null ? [] : [given]), ...pairsOf(call, lookups)];
        const condition = lookups.size > 0 ? qOf(dj, parts, call.span) : given;
        if (isQ(dj, condition) && childrenOfQ(dj, condition).length === 0) {
          throw new Raised("ValueError", "This Q is empty, so When() has nothing to test.", place);
        }
        assign(self, { condition, result: asArgument(dj, then, call.spanOf(1, "then"), false) });
      }),
    },
    (self) => ({
      kind: "when",
      condition: toExpr(dj.py, read(dj, self, "condition")),
      result: toExpr(dj.py, read(dj, self, "result")),
    }),
  ),
);

export const caseClass = perProject((dj): Class =>
  expressionType(
    "expressions.Case",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [cases, otherwise = null, output, extra] = call.bind("*", "default?", "output_field?", "**");
        if (extra.has("template")) throw new Undecidable("a Case with its own template is not supported");
        for (const [index, each] of cases.entries()) {
          if (each instanceof Unknown) throw new Undecidable(each.reason);
          if (!(each instanceof Instance && each.cls.extends(whenClass(dj))))
            throw call.mistake("takes only When() objects as positional arguments", index);
        }
        const result = asArgument(dj, otherwise, call.spanOf("default"), false);
        withOutput(assign(self, { cases: new List(cases), default: result }), output, call);
      }),
    },
    (self) => ({
      kind: "case",
      branches: dj.py.iterate(read(dj, self, "cases")).map((each) => toExpr(dj.py, each)),
      otherwise: toExpr(dj.py, read(dj, self, "default")),
    }),
  ),
);
