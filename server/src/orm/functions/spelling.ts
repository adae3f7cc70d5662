import type { FunctionDefinition, WriteCall } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import type { FieldType } from "../schema/field";
import type { TemplateChoices } from "../sql/writer";

/** A function that is written the same on every database. Without `type`, the result has its arguments' type. */
export function named(name: string, sqlName: string, type?: FunctionDefinition["type"]): FunctionDefinition {
  return { name, sqlName, type };
}

/** Writes a call with another name or template. */
export function spelled(choices: TemplateChoices): WriteCall {
  return (call, writer) => writer.template(call, choices);
}

export function withArguments(call: Call, change: (argument: Expr, index: number) => Expr): Call {
  return { ...call, args: call.args.map(change) };
}

/** An argument that the function's constructor guarantees. */
export function argument(call: Call, index = 0): Expr {
  const found = call.args[index];
  if (!found) throw new RangeError(`${call.definition.name} has no argument ${index}`);
  return found;
}

export const arrayOf = (inner: FieldType): FieldType => ({ kind: "ArrayField", inner });
