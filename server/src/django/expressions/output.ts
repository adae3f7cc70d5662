import { type FieldType, isField } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import { Class, type Instance, Property, Slot } from "../../python";
import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { kindOf } from "../fields/classes";
import { relationClasses } from "../fields/relation-classes";
import { relatedClass } from "../fields/targets";
import { fieldTypeOf } from "../fields/types";
import { modelOf } from "../models/registry";
import { isGiven } from "./objects";

/** `output_field=IntegerField` goes unnoticed until Django needs the type, which it may never do. */
export const OUTPUT_FAULT = new Slot<Raised>("an expression");

export function classAsOutput({ name }: Class, span: Span | undefined): Raised {
  return new Raised("TypeError", `\`output_field\` takes a field, not its class. Write ${name}().`, span);
}

/** The `output_field` that an object was given, or that the project's class states. */
export function statedOutput(dj: Django, self: Instance): FieldType | undefined {
  const inherited = self.cls.lookup("output_field");
  const stated = self.attributes.get("output_field") ?? (inherited instanceof Property ? undefined : inherited);
  if (!isGiven(stated)) return undefined;
  if (stated instanceof Class) {
    return { kind: kindOf(dj, stated) ?? "Field", fault: OUTPUT_FAULT.get(self) ?? classAsOutput(stated, self.span) };
  }
  // The far end of a relation has the lookups of its field.
  const isReverse = dj.py.isInstance(stated, relationClasses(dj).ForeignObjectRel) === true;
  const type = fieldTypeOf(dj, isReverse ? dj.py.getAttribute(stated, "field") : stated);
  // A foreign key that is on no model stands for the key that it points at.
  return isA(type, "ForeignKey") && !isField(type) ? (modelOf(dj, relatedClass(dj, stated))?.pk ?? type) : type;
}
