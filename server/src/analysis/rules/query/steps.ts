import type { Operation } from "../../../orm/operation";
import { BoundMethod, UserFunction } from "../../../python";
import type { Span } from "../../../values/span";
import { spanEncloses } from "../code/code";
import type { CheckedQuery } from "../rule";

/** What the expression itself sends. The operations before it give its arguments. */
export function ownOperation({ located }: CheckedQuery): Operation | undefined {
  return located.operations.at(-1);
}

/** A loop's fetch has no place of its own. Where a function of the project sends one, the loop is in that function. */
function callsOwnFunction({ file, located }: CheckedQuery): boolean {
  const { node } = located;
  if (node.kind !== "call" || (located.kind === "query" && located.isLazy)) return false;
  const callee = file.locator.valueOf(node.callee);
  return (callee instanceof BoundMethod ? callee.callable : callee) instanceof UserFunction;
}

/** The same, unless a function that the expression calls sends it, and so answers for it. */
export function writtenOperation(checked: CheckedQuery): Operation | undefined {
  const { located } = checked;
  const operation = located.kind === "query" ? ownOperation(checked) : undefined;
  const isHere = operation?.span ? spanEncloses(located.span, operation.span) : !callsOwnFunction(checked);
  return isHere && !operation?.answeredFromMemory ? operation : undefined;
}

/** The last call of a queryset method, from the method's name on. */
export function stepSpan(checked: CheckedQuery, method: string): Span | undefined {
  const span = ownOperation(checked)?.history?.findLast((step) => step.method === method)?.span;
  const call = span && checked.file.sourceOf(span).slice(span);
  const at = call?.lastIndexOf(`.${method}(`) ?? -1;
  return span && at >= 0 ? { ...span, start: span.start + at + 1 } : span;
}
