import type { Operation } from "../../../orm/operation";
import type { Span } from "../../../values/span";
import type { CheckedQuery } from "../rule";

/** What the expression itself sends. The operations before it give its arguments. */
export function ownOperation({ located }: CheckedQuery): Operation | undefined {
  return located.operations.at(-1);
}

/** The last call of a queryset method, from the method's name on. */
export function stepSpan(checked: CheckedQuery, method: string): Span | undefined {
  const span = ownOperation(checked)?.history?.findLast((step) => step.method === method)?.span;
  const call = span && checked.file.sourceOf(span).slice(span);
  const at = call?.lastIndexOf(`.${method}(`) ?? -1;
  return span && at >= 0 ? { ...span, start: span.start + at + 1 } : span;
}
