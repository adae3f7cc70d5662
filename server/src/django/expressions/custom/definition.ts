import type { FunctionDefinition } from "../../../orm/expressions/function";
import type { Call } from "../../../orm/expressions/nodes";
import { fractionalType } from "../../../orm/functions/math";
import type { FieldType } from "../../../orm/schema/field";
import { type Class, type Instance, NOT_IMPLEMENTED, optional, Property, type Value } from "../../../python";
import { Undecidable } from "../../../values/errors";
import type { Django } from "../../context";
import { fieldTypeOf } from "../../fields/types";
import { fromExpr } from "../convert";
import { fractionalMixin } from "../functions/mixins";
import { hasOwnMethod, read } from "../objects";
import { paramOf } from "../parameters";
import { evaluate } from "./evaluation";

type Changes = { -readonly [Key in keyof FunctionDefinition]?: FunctionDefinition[Key] };

const bases = new WeakMap<FunctionDefinition, FunctionDefinition>();

/** The built-in definition that the project's class has changed. */
export const baseDefinition = (definition: FunctionDefinition): FunctionDefinition =>
  bases.get(definition) ?? definition;

/** How the project's class works out its type. Undefined where it leaves that to Django. */
export function ownTypeReader(dj: Django, cls: Class): ((self: Value) => FieldType | undefined) | undefined {
  const toType = (field: Value): FieldType | undefined => optional(field, (given) => fieldTypeOf(dj, given));
  if (cls.overrides("output_field") && cls.lookup("output_field") instanceof Property) {
    return (self) => toType(dj.py.getAttribute(self, "output_field"));
  }
  if (!hasOwnMethod(cls, "_resolve_output_field")) return undefined;
  return (self) => toType(dj.py.callMethod(self, "_resolve_output_field"));
}

function groupingChanges(dj: Django, self: Instance, base: FunctionDefinition): Changes {
  const { py } = dj;
  const states = (name: string): boolean => self.attributes.has(name) || self.cls.overrides(name);
  const changes: Changes = {};
  if (states("contains_aggregate")) changes.aggregates = py.isTrue(read(dj, self, "contains_aggregate"));
  if (hasOwnMethod(self.cls, "get_group_by_cols")) {
    const keys = evaluate(dj, undefined, () => py.iterate(py.callMethod(self, "get_group_by_cols")));
    const isUsual = keys.length === 1 && keys[0] === self && base.role !== "aggregate";
    if (keys.length > 0 && !isUsual) throw new Undecidable(`${self.cls.name} has a GROUP BY of its own`);
    changes.ungrouped = keys.length === 0;
  }
  return changes;
}

/** A built-in definition, with what the project's class says differently. */
export function ownDefinition(dj: Django, self: Instance, base: FunctionDefinition): FunctionDefinition {
  const { cls } = self;
  if (cls.facts.isNative && !self.attributes.has("contains_aggregate")) return base;
  const changes = groupingChanges(dj, self, base);
  const readType = ownTypeReader(dj, cls);
  if (cls.extends(fractionalMixin(dj))) changes.type = fractionalType;
  if (readType) changes.type = (node: Call) => evaluate(dj, undefined, () => readType(fromExpr(dj.py, node)));
  if (cls.overrides("empty_result_set_value")) {
    const result = read(dj, self, "empty_result_set_value");
    const param = result === NOT_IMPLEMENTED ? undefined : paramOf(dj, result);
    changes.whenEmpty = () => param;
  }
  if (cls.overrides("allows_composite_expressions")) {
    changes.takesCompositeKey = dj.py.isTrue(read(dj, self, "allows_composite_expressions"));
  }
  const definition = { ...base, ...changes };
  bases.set(definition, base);
  return definition;
}
