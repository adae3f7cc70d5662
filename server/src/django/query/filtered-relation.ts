import { q } from "../../orm/expressions/build";
import type { FilteredRelationSpec } from "../../orm/query/steps";
import { asString, Instance, type Interpreter, method, nativeClass, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import { djangoOf, perProject } from "../context";
import { toExpr } from "../expressions/convert";
import { qClass } from "../expressions/q";

export const filteredRelationClass = perProject((dj) =>
  nativeClass("django.db.models.FilteredRelation", [], {
    __init__: method((self, call) => {
      const [path, , condition] = call.bind("relation_name", "*", "condition?");
      if (path === "")
        throw new Raised("ValueError", "A FilteredRelation needs the name of a relation.", call.spanOf(0));
      if (condition instanceof Unknown) throw new Undecidable(condition.reason);
      if (condition !== undefined && !dj.py.isInstance(condition, qClass(dj))) {
        throw new Raised("ValueError", "The condition of a FilteredRelation is a Q.", call.spanOf("condition"));
      }
      dj.py.setAttribute(self, "relation_name", path);
      dj.py.setAttribute(self, "condition", condition ?? null);
      return null;
    }),
  }),
);

export function toFilteredRelation(py: Interpreter, value: Value, span?: Span): FilteredRelationSpec | undefined {
  if (!(value instanceof Instance && value.cls.extends(filteredRelationClass(djangoOf(py))))) return undefined;
  const condition = py.getAttribute(value, "condition");
  const path = asString(py.getAttribute(value, "relation_name"));
  return { kind: "filteredRelation", path, condition: condition === null ? q([]) : toExpr(py, condition, span), span };
}
