import { Raised } from "../../values/errors";
import type { Vendor } from "../connection";
import { DIALECTS } from "../dialects/dialects";
import type { FunctionDefinition, WriteCall } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import type { FieldType } from "../schema/field";

/** A function that is written the same on every database. Without `type`, the result has its arguments' type. */
export function named(name: string, sqlName: string, type?: FunctionDefinition["type"]): FunctionDefinition {
  return { name, sqlName, type };
}

/** How a function is written on a database, where that differs from its template. */
export function spellingOn({ on }: FunctionDefinition, vendor: Vendor): WriteCall | undefined {
  const spelling = on?.[vendor] ?? on?.[DIALECTS[vendor].backend];
  if (spelling === undefined || typeof spelling === "function") return spelling;
  return (call, writer) => writer.template(call, typeof spelling === "string" ? { sqlName: spelling } : spelling);
}

/** The spelling on a database that lacks the function. */
export const unsupported: WriteCall = ({ definition, span }, { dialect }) => {
  throw new Raised("NotSupportedError", `${dialect.title} has no ${definition.name}.`, span);
};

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
