// Which of the project's functions a call runs, in the checked file and in the functions that it leads to.

import { BoundMethod, Class, type Expression, UserFunction, type Value } from "../../../python";
import type { Span } from "../../../values/span";
import { linksOf } from "../../locate/chains";
import { type CallNode, type Code, partsIn, spanEncloses, Syntax } from "./code";
import { isOwnCode, probe } from "./probe";
import { localNames } from "./scope";

/** How many helpers are followed, one inside the other. */
const MOST_CALLS = 4;

/** An expression, and the file that it is written in. */
export interface Use {
  readonly syntax: Syntax;
  readonly node: Expression;
  /** Absent in the function that is checked, the only one whose values are known. */
  readonly inside?: Callee;
}

/** A function of the project, as one call reaches it. */
export interface Callee {
  readonly helper: UserFunction;
  readonly syntax: Syntax;
  /** Its first parameter is not among the call's arguments. */
  readonly isBound: boolean;
  readonly call: Use;
}

/** The function that a call runs, if it is written in Python. */
export function calledFunction(code: Code, node: Expression | undefined): UserFunction | undefined {
  const callee = node?.kind === "call" ? code.valueOf(node.callee) : undefined;
  const callable = callee instanceof BoundMethod ? callee.callable : callee;
  return callable instanceof UserFunction ? callable : undefined;
}

/** The calls that lead to a place, innermost first. */
export const callsAbove = ({ inside }: Use): Callee[] => (inside ? [inside, ...callsAbove(inside.call)] : []);

/** What a helper calls, where that is a global or a method of its own class. */
function calledIn(code: Code, { helper, syntax }: Callee, { callee }: CallNode): Value | undefined {
  const [root, ...links] = linksOf(callee);
  if (root?.kind !== "name" || links.some(({ kind }) => kind !== "attribute")) return undefined;
  const { closure } = helper;
  const cls = closure.madeClass;
  if (cls && /^(self|cls)$/.test(root.name) && callee.kind === "attribute" && callee.owner === root) {
    const { py } = code.file.project.django;
    const member = cls.lookup(callee.name.text);
    if (member instanceof UserFunction) return new BoundMethod(member, null);
    return probe(code.file, () => py.getAttribute(cls, callee.name.text))?.result;
  }
  if (localNames(syntax, callee).has(root.name)) return undefined;
  return probe(code.file, () => closure.child("function").evaluate(callee))?.result;
}

/** The function of the project that a call runs. For a class, that is its `__init__()`. */
export function calleeOf(code: Code, call: Use): Callee | undefined {
  const { node, inside } = call;
  if (node.kind !== "call" || callsAbove(call).length >= MOST_CALLS) return undefined;
  const value = inside ? calledIn(code, inside, node) : code.valueOf(node.callee);
  const helper =
    value instanceof Class ? value.lookup("__init__") : value instanceof BoundMethod ? value.callable : value;
  if (!(helper instanceof UserFunction) || !isOwnCode(helper.closure.source.path)) return undefined;
  return { helper, syntax: new Syntax(helper.closure.source), isBound: helper !== value, call };
}

/** The name under which a function gets an argument of its call, or the object that it is a method of. */
export function parameterFor({ helper, isBound, call: { node: call } }: Callee, node: Expression): string | undefined {
  if (call.kind !== "call") return undefined;
  const { parameters } = helper.definition;
  const positional = parameters.filter(({ mode }) => mode === "positional" || mode === "either");
  const index = call.args.findIndex(({ value }) => value === node);
  if (index < 0) return isBound ? positional[0]?.name : undefined;
  if (call.args.slice(0, index + 1).some(({ spread }) => spread)) return undefined;
  const keyword = call.args[index]?.name?.text;
  if (keyword !== undefined) return parameters.find(({ name, mode }) => name === keyword && mode !== "**")?.name;
  return positional[index + Number(isBound)]?.name;
}

/** The expression at a span, once for each chain of helpers by which a call gets there. */
export function waysTo(code: Code, call: Use, span: Span): Use[] {
  const inside = calleeOf(code, call);
  if (!inside) return [];
  const { helper, syntax } = inside;
  if (spanEncloses(syntax.span(helper.definition), span))
    return syntax
      .nodesAround(span)
      .slice(-1)
      .map((node) => ({ syntax, node, inside }));
  return partsIn(helper.definition.body).flatMap((node) => waysTo(code, { syntax, node, inside }, span));
}
