import { NONE, swapAssumptions } from "../objects/assumptions";
import { Class } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { type ParameterOrigin, Unknown, UserFunction, type Value } from "../objects/value";
import type { Expression, FunctionDefinition } from "../syntax/ast";
import { annotate } from "./annotations";
import { evaluate } from "./evaluate";
import { executeBlock } from "./execute";
import type { Frame } from "./frame";
import type { Observer } from "./observer";

export function defineFunction(
  definition: FunctionDefinition,
  frame: Frame,
  decorators: readonly Expression[] = [],
): UserFunction {
  const defaults = new Map<string, Value>();
  for (const { name, fallback } of definition.parameters) if (fallback) defaults.set(name, evaluate(fallback, frame));
  const { observer } = frame;
  // A function at the top of a module or a class is surveyed on its own, when the user asks about it.
  const isNested = definition.name === "<lambda>" || frame.kind === "function" || frame.parent?.kind === "function";
  const first = observer && isNested ? definition.body[0] : undefined;
  if (observer && first && !observer.visited.has(first)) {
    observer.explore(frame, false, () => enterFunction(definition, decorators, frame, observer));
  }
  return new UserFunction(definition, frame, defaults);
}

/** Applies decorators. One that can't be read is taken to leave its subject as it is. */
export function decorate(subject: Value, decorators: readonly Expression[], frame: Frame): Value {
  const { py } = frame;
  return decorators.reduceRight((inner: Value, node) => {
    const result = py.attempt(() => py.call(evaluate(node, frame), [inner]));
    if (result !== undefined && !(result instanceof Unknown)) return result;
    if (subject instanceof UserFunction) py.opaquelyDecorated.add(subject.definition);
    if (subject instanceof Class) py.opaquelyDecorated.add(subject);
    return inner;
  }, subject);
}

/** Runs a function's body as if an unknown caller had called it. */
export function enterFunction(
  definition: FunctionDefinition,
  decorators: readonly Expression[],
  closure: Frame,
  observer: Observer,
): void {
  const frame = closure.child("function");
  const owner = closure.kind === "class" ? closure.madeClass : undefined;
  const written = decorators.map((decorator) => frame.text(decorator));
  const takesClass =
    written.some((name) => /class_?(only)?(method|property)$/.test(name)) ||
    /^__(new|init_subclass)__$/.test(definition.name);
  definition.parameters.forEach((parameter, index) => {
    swapAssumptions(NONE);
    const unknown = new Unknown(parameter.name, `\`${parameter.name}\` is a parameter`, {
      span: frame.span(parameter),
    });
    const isReceiver = index === 0 && owner && parameter.mode !== "*" && !written.includes("staticmethod");
    if (isReceiver) {
      const cls = frame.py.host.receiverClass?.(owner) ?? owner;
      frame.self = takesClass ? cls : frame.py.unknownOf(cls, unknown.with({ isReceiver }));
    }
    const origin = { parameter, definition, source: frame.source, owner };
    frame.locals.set(parameter.name, isReceiver ? (frame.self ?? unknown) : argumentFor(unknown, origin, closure));
  });
  frame.observer = observer;
  executeBlock(definition.body, frame);
}

function argumentFor(given: Unknown, origin: ParameterOrigin, closure: Frame): Value {
  const { mode, annotation } = origin.parameter;
  if (mode === "*") return new Tuple().withMore(given);
  if (mode === "**") return new Dict().withMore(given);
  const unknown = given.with({ parameter: origin });
  const value = annotation ? annotate(unknown, annotation, closure) : unknown;
  if (!(value instanceof Unknown) || value.cls) return value;
  return closure.py.host.parameter?.(value, origin) ?? value;
}
