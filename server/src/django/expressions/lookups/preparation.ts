import { type Expr, isExpr, type Lookup } from "../../../orm/expressions/nodes";
import { contains } from "../../../orm/expressions/traverse";
import { takesTypeFromName } from "../../../orm/expressions/types";
import { RANGE } from "../../../orm/lookups/comparisons";
import type { LookupDefinition } from "../../../orm/lookups/definition";
import { asGiven, coerced, wrapsLooseValue } from "../../../orm/lookups/sides";
import type { Call, Class, Instance, Value } from "../../../python";
import type { Django } from "../../context";
import { asValue } from "../constants";
import { fromOperand, isExpression, toExpr, toOperand } from "../convert";
import { assign, nearest, read } from "../objects";
import { BUILT_IN, objectDefinition } from "./objects";

type Preparation = NonNullable<LookupDefinition["prepare"]>;

const states = (dj: Django, cls: Class, flag: string): boolean => dj.py.isTrue(cls.lookup(flag) ?? false);

export const takesMany = (dj: Django, cls: Class): boolean => states(dj, cls, "get_db_prep_lookup_value_is_iterable");

/** What the `get_prep_lookup` that a class inherits from Django does. */
export function builtInPreparation(dj: Django, cls: Class): Preparation {
  const base = nearest(cls, BUILT_IN);
  if (!states(dj, cls, "prepare_rhs") && (!base || cls.overrides("prepare_rhs"))) return asGiven;
  return (base ?? (takesMany(dj, cls) ? RANGE : undefined))?.prepare ?? coerced;
}

/** The node of a lookup object as it is now, under the definition of the class that it extends. */
export function currentNode(dj: Django, self: Instance): Lookup {
  return {
    kind: "lookup",
    definition: nearest(self.cls, BUILT_IN) ?? objectDefinition(dj, self),
    left: toExpr(dj.py, read(dj, self, "lhs")),
    right: toOperand(dj.py, read(dj, self, "rhs")),
    prepared: true,
    span: self.span,
  };
}

const isUnbound = (node: Expr): boolean => contains(node, ({ kind }) => kind === "name" || kind === "outer");

/** One of Django's own is prepared when it is bound, unless it is made of parts that are bound already. */
const waitsForBinding = ({ cls }: Instance, { left }: Lookup): boolean =>
  BUILT_IN.has(cls) && !contains(left, ({ kind }) => kind === "column");

/** `get_prep_lookup`. Beside a left side whose type isn't known yet, a value goes by its own. */
export function preparedRight(dj: Django, self: Instance): Value {
  const [left, given] = [read(dj, self, "lhs"), read(dj, self, "rhs")];
  const node = currentNode(dj, self);
  if (waitsForBinding(self, node) || (isExpr(node.right) && [node.left, node.right].some(isUnbound))) return given;
  if (!isExpression(left) || takesTypeFromName(node.left)) {
    const wraps = states(dj, self.cls, "prepare_rhs") && !takesMany(dj, self.cls) && wrapsLooseValue(node.definition);
    return wraps ? asValue(dj, given, self.span) : given;
  }
  return fromOperand(dj, builtInPreparation(dj, self.cls)(node, dj.schema.settings));
}

export function constructLookup(dj: Django, self: Instance, call: Call): undefined {
  const [lhs, rhs] = call.bind("lhs", "rhs");
  assign(self, { lhs, rhs });
  assign(self, { rhs: dj.py.callMethod(self, "get_prep_lookup") });
  assign(self, { lhs: dj.py.callMethod(self, "get_prep_lhs") });
}

export function lowerLookup(dj: Django, self: Instance): Lookup {
  const node = currentNode(dj, self);
  return { ...node, definition: objectDefinition(dj, self), prepared: !waitsForBinding(self, node) };
}
