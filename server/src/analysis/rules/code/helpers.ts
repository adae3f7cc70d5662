// Follows an argument into the project's function that receives it.

import { BoundMethod, type Expression, statementsIn, targetsOf, UserFunction } from "../../../python";
import { type CallNode, type Code, partsIn, Syntax } from "./code";
import { isOwnCode } from "./probe";

/** An expression, and the file that it is written in. */
export interface Use {
  readonly syntax: Syntax;
  readonly node: Expression;
}

/** The function that a call runs, if it is written in Python. */
export function calledFunction(code: Code, node: Expression | undefined): UserFunction | undefined {
  const callee = node?.kind === "call" ? code.valueOf(node.callee) : undefined;
  const callable = callee instanceof BoundMethod ? callee.callable : callee;
  return callable instanceof UserFunction ? callable : undefined;
}

function parameterFor(code: Code, call: CallNode, node: Expression, helper: UserFunction): string | undefined {
  const index = call.args.findIndex(({ value }) => value === node);
  if (index < 0 || call.args.slice(0, index + 1).some(({ spread }) => spread)) return undefined;
  const { parameters } = helper.definition;
  const keyword = call.args[index]?.name?.text;
  if (keyword !== undefined) return parameters.find(({ name, mode }) => name === keyword && mode !== "**")?.name;
  const positional = parameters.filter(({ mode }) => mode === "positional" || mode === "either");
  return positional[index + Number(code.valueOf(call.callee) instanceof BoundMethod)]?.name;
}

/** Where a function reads the argument that an expression is, up to the first statement that replaces it. */
export function readsInHelper(code: Code, node: Expression): Use[] {
  const call = code.parentOf(node);
  const helper = calledFunction(code, call);
  if (call?.kind !== "call" || !helper || !isOwnCode(helper.closure.source.path)) return [];
  const name = parameterFor(code, call, node, helper);
  if (name === undefined) return [];
  const { body } = helper.definition;
  const isParameter = (each: Expression): boolean => each.kind === "name" && each.name === name;
  const replaced = [...statementsIn(body)].find((each) => targetsOf(each).some(isParameter));
  const syntax = new Syntax(helper.closure.source);
  return partsIn(body)
    .filter((each) => isParameter(each) && each.start < (replaced?.start ?? Infinity))
    .map((each) => ({ syntax, node: each }));
}
