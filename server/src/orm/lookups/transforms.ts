import { call } from "../expressions/build";
import type { FunctionDefinition } from "../expressions/function";
import type { TransformDefinition } from "./definition";

/** Functions of one argument as transforms, by the names that they have in a lookup. */
export function functionTransforms(functions: Readonly<Record<string, FunctionDefinition>>): TransformDefinition[] {
  return Object.entries(functions).map(([name, definition]) => ({
    name,
    apply: (subject) => call(definition, [subject]),
  }));
}
