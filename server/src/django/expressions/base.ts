import { type Call, Class, type Instance, nativeClass, type Value } from "../../python";
import { perProject } from "../context";
import { classAsOutput, OUTPUT_FAULT } from "./output";
import { assign, expressionType, isGiven } from "./objects";

/** Sets `output_field` where one was given. */
export function withOutput(self: Instance, output: Value | undefined, call?: Call): Instance {
  if (output instanceof Class) OUTPUT_FAULT.set(self, classAsOutput(output, call?.spanOf("output_field") ?? self.span));
  return isGiven(output) ? assign(self, { output_field: output }) : self;
}

/** What `F` and the expressions proper have in common. Its methods, and those of the next, are in `base-methods.ts`. */
export const combinableClass = perProject((): Class => nativeClass("django.db.models.expressions.Combinable"));

export const baseExpressionClass = perProject((dj): Class =>
  expressionType("expressions.BaseExpression", [combinableClass(dj)], {}),
);

export const expressionClass = perProject((dj): Class =>
  expressionType("expressions.Expression", [baseExpressionClass(dj)], {}),
);
