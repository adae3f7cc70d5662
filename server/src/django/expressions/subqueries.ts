import type { Expr, Subquery } from "../../orm/expressions/nodes";
import { type Class, Dict, Instance, type Members, typeOf, Unknown } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { queryOf } from "../query/state";
import { baseExpressionClass, withOutput } from "./base";
import { assign, expressionType, ownMethod, read } from "./objects";
import { templateValues } from "./templates";

function lowerSubquery(dj: Django, self: Instance, form: Subquery["form"], template: string): Expr {
  const query = queryOf(read(dj, self, "query"));
  if (!query) throw new Undecidable(`the query of this ${self.cls.name} is not known`);
  return { kind: "subquery", form, query, extra: templateValues(dj, self, { template }) };
}

export function subqueryType(
  dj: Django,
  name: string,
  base: Class,
  form: Subquery["form"],
  template: string,
  members: Members = {},
): Class {
  return expressionType(name, [base], { template, ...members }, (self) => lowerSubquery(dj, self, form, template));
}

export const subqueryClass = perProject((dj): Class =>
  subqueryType(dj, "expressions.Subquery", baseExpressionClass(dj), "scalar", "(%(subquery)s)", {
    __init__: ownMethod((self, call) => {
      const [given, output, extra] = call.bind("queryset", "output_field?", "**");
      const query =
        given instanceof Instance && given.cls.extends(subqueryClass(dj)) ? read(dj, given, "query") : given;
      if (query instanceof Unknown) throw new Undecidable(query.reason);
      if (!queryOf(query)) {
        const message = `${self.cls.name} takes a queryset, not a ${typeOf(query).name}. A manager needs \`.all()\`.`;
        throw new Raised("AttributeError", message, call.spanOf(0, "queryset"));
      }
      withOutput(assign(self, { query, extra: new Dict(extra) }), output, call);
    }),
  }),
);

export const existsClass = perProject((dj): Class =>
  subqueryType(dj, "expressions.Exists", subqueryClass(dj), "exists", "EXISTS(%(subquery)s)"),
);
