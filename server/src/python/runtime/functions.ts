import { NONE, swapAssumptions } from "../objects/assumptions";
import { Class } from "../objects/class";
import { Namespace } from "../objects/namespace";
import { Unknown, UserFunction, type Value } from "../objects/value";
import type { Expression, FunctionDefinition } from "../syntax/ast";
import { doubtSharedVariables } from "./possible-writes";
import { enterFunction } from "./entry";
import type { Frame } from "./frame";

/** Their decorators check, mark or register a function, and leave its result alone. */
export const TRANSPARENT = /^(django|rest_framework|celery|typing|typing_extensions|abc|warnings|pytest|unittest)\./;

export function defineFunction(
  definition: FunctionDefinition,
  frame: Frame,
  decorators: readonly Expression[] = [],
): UserFunction {
  const defaults = new Namespace();
  const outer = frame.py.assumptions;
  for (const { name, fallback } of definition.parameters) {
    swapAssumptions(NONE);
    if (fallback) defaults.set(name, frame.evaluate(fallback));
  }
  swapAssumptions(outer);
  const { observer } = frame;
  // A function at the top of a module or a class is surveyed on its own, when the user asks about it.
  const isNested = definition.name === "<lambda>" || frame.kind === "function" || frame.parent?.kind === "function";
  const first = observer && isNested ? definition.body[0] : undefined;
  if (observer && first && !observer.visited.has(first)) {
    observer.explore(frame, false, () => {
      doubtSharedVariables(definition, frame);
      enterFunction(definition, decorators, frame, observer);
    });
  }
  return new UserFunction(definition, frame, defaults);
}

export function isSameFunction(result: Value | undefined, given: Value): boolean {
  return (
    result === given ||
    (result instanceof UserFunction && given instanceof UserFunction && result.definition === given.definition)
  );
}

/** Applies decorators. One that can't be read is taken to leave its subject as it is. */
export function decorate(subject: Value, decorators: readonly Expression[], frame: Frame): Value {
  const { py } = frame;
  return decorators.reduceRight((inner: Value, node) => {
    const { assumptions } = py;
    const result = py.attempt(() => py.call(frame.evaluate(node), [inner]));
    if (isSameFunction(result, inner) || result === undefined || result instanceof Unknown)
      swapAssumptions(assumptions);
    if (result !== undefined && !(result instanceof Unknown)) return result;
    const doubted = TRANSPARENT.test(result?.facts.imported ?? "") ? undefined : frame.quote(node);
    const key = subject instanceof UserFunction ? subject.definition : subject instanceof Class && subject;
    if (key) py.opaquelyDecorated.set(key, py.opaquelyDecorated.get(key) ?? doubted);
    return inner;
  }, subject);
}
