import { order } from "../../orm/expressions/build";
import { assumed, type Class, Unknown } from "../../python";
import { Raised } from "../../values/errors";
import { perProject } from "../context";
import { expressionClass } from "./base";
import { isExpression } from "./convert";
import { assign, expressionType, ownMethod, read } from "./objects";
import { wrapped } from "./wrappers";

export const orderByClass = perProject((dj): Class =>
  expressionType(
    "expressions.OrderBy",
    [expressionClass(dj)],
    {
      __init__: ownMethod((self, call) => {
        const [expression, descending = false, first = null, last = null] = call.bind(
          "expression",
          "descending?",
          "nulls_first?",
          "nulls_last?",
        );
        if (first === false || last === false) {
          const flag = first === false ? "nulls_first" : "nulls_last";
          throw new Raised("ValueError", `\`${flag}\` is True or left out. It can't be False.`, call.spanOf(flag));
        }
        if (dj.py.truth(first) && dj.py.truth(last)) {
          throw new Raised("ValueError", "NULLs can't come both first and last.", call.spanOf("nulls_last"));
        }
        if (!isExpression(expression) && !(expression instanceof Unknown)) {
          throw new Raised("ValueError", "OrderBy takes an expression, such as F(...).", call.spanOf(0, "expression"));
        }
        assign(self, { expression, descending, nulls_first: first, nulls_last: last });
      }),
      // Unlike those of other expressions, these two change the object and return None.
      asc: ownMethod((self) => void assign(self, { descending: false })),
      desc: ownMethod((self) => void assign(self, { descending: true })),
      reverse_ordering: ownMethod((self) =>
        assign(self, {
          descending: !dj.py.isTrue(read(dj, self, "descending")),
          nulls_first: read(dj, self, "nulls_last"),
          nulls_last: read(dj, self, "nulls_first"),
        }),
      ),
    },
    (self) => {
      const flag = (name: string): boolean => {
        const value = read(dj, self, name);
        if (value instanceof Unknown) dj.py.assume(assumed("unsetOption", value.text));
        return dj.py.truth(value) === true;
      };
      const nulls = (["first", "last"] as const).find((end) => flag(`nulls_${end}`));
      return { ...order(wrapped(dj, self), flag("descending")), nulls };
    },
  ),
);
