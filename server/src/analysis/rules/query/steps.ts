import { modelOf, ormRole, queriedModel, subjectOf } from "../../../django";
import type { Operation } from "../../../orm/operation";
import type { Span } from "../../../values/span";
import { Code, spanEncloses } from "../code/code";
import { calledFunction } from "../code/helpers";
import type { CheckedQuery } from "../rule";

/** What the expression itself sends. The operations before it give its arguments. */
export function ownOperation({ located }: CheckedQuery): Operation | undefined {
  return located.operations.at(-1);
}

/** A loop's fetch has no place of its own. Where a function of the project sends one, the loop is in that function. */
function callsOwnFunction({ file, located }: CheckedQuery): boolean {
  return !(located.kind === "query" && located.isLazy) && calledFunction(new Code(file), located.node) !== undefined;
}

/** The same, unless a function that the expression calls sends it, and so answers for it. */
export function writtenOperation(checked: CheckedQuery): Operation | undefined {
  const { located } = checked;
  const operation = located.kind === "query" ? ownOperation(checked) : undefined;
  const isHere = operation?.span ? spanEncloses(located.span, operation.span) : !callsOwnFunction(checked);
  return isHere && !operation?.answeredFromMemory ? operation : undefined;
}

/** Whether a method starts from `self.model` or `self.queryset`, which its own class leaves to a subclass or an instance. */
function isOfSelfsModel({ file, located }: CheckedQuery, operation: Operation | undefined): boolean {
  const cls = calledFunction(new Code(file), located.node)?.closure.madeClass;
  const written = operation?.span && file.sourceOf(operation.span).slice(operation.span);
  if (!cls || !/^self\.(model|queryset)\b/.test(written ?? "")) return false;
  // The `model` of a manager or a queryset is known from the model that uses it.
  return !subjectOf(file.project.django, cls) && !cls.mro.some(({ name }) => /(Manager|QuerySet)$/.test(name));
}

/** The same, or what a helper sends for the rows or the model that it is handed: read on its own, it can't know them. */
export function answeredOperation(checked: CheckedQuery): Operation | undefined {
  const { file, located } = checked;
  const [written, operation] = [writtenOperation(checked), ownOperation(checked)];
  if (written || located.kind !== "query" || located.node.kind !== "call" || !callsOwnFunction(checked)) return written;
  const { django } = file.project;
  const isHanded = located.node.args.some(({ value: argument }) => {
    const value = file.locator.valueOf(argument) ?? null;
    const model = ormRole(django, value) === "model" ? modelOf(django, value) : queriedModel(django, value);
    return model !== undefined && model === operation?.query?.model;
  });
  return (isHanded || isOfSelfsModel(checked, operation)) && !operation?.answeredFromMemory ? operation : undefined;
}

/** The last call of a queryset method, from the method's name on. */
export function stepSpan(checked: CheckedQuery, method: string): Span | undefined {
  const span = ownOperation(checked)?.history?.findLast((step) => step.method === method)?.span;
  const call = span && checked.file.sourceOf(span).slice(span);
  const at = call?.lastIndexOf(`.${method}(`) ?? -1;
  return span && at >= 0 ? { ...span, start: span.start + at + 1 } : span;
}
