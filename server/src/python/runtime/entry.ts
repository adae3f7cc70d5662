import { examplesOf } from "../inference/possibilities";
import { assumed, NONE, swapAssumptions } from "../objects/assumptions";
import type { Class } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { typeOf } from "../objects/types";
import { type ParameterOrigin, NativeContextManager, Unknown, type Value } from "../objects/value";
import type { Expression, FunctionDefinition } from "../syntax/ast";
import { annotate } from "./annotations";
import type { Frame } from "./frame";
import type { Observer } from "./observer";

const TAKES_CLASS = /class_?(only)?(method|property)$/;

/** Runs a function's body as if an unknown caller had called it. */
export function enterFunction(
  definition: FunctionDefinition,
  decorators: readonly Expression[],
  closure: Frame,
  observer: Observer,
): void {
  const frame = enteredFrame(definition, decorators, closure, observer);
  // A context manager that is used as a decorator, such as one that sets the time zone, holds in the body.
  const managers = decorators.map((node) =>
    node.kind === "call" ? frame.py.apart(() => closure.child("comprehension").evaluate(node))?.value : null,
  );
  within(
    managers.filter((each) => each instanceof NativeContextManager),
    () => void frame.execute(definition.body),
    frame,
  );
}

/** The frame of a function that an unknown caller has called. */
export function enteredFrame(
  definition: FunctionDefinition,
  decorators: readonly Expression[],
  closure: Frame,
  observer: Observer | undefined,
): Frame {
  const frame = closure.child("function");
  const owner = closure.kind === "class" ? closure.madeClass : undefined;
  const written = decorators.map((decorator) => frame.text(decorator));
  const takesClass =
    written.some((name) => TAKES_CLASS.test(name)) || /^__(new|init_subclass)__$/.test(definition.name);
  definition.parameters.forEach((parameter, index) => {
    swapAssumptions(NONE);
    const origin = { parameter, definition, source: frame.source, owner };
    const unknown = new Unknown(parameter.name, `\`${parameter.name}\` is a parameter`, {
      span: frame.span(parameter),
    });
    const isReceiver = index === 0 && owner && parameter.mode !== "*" && !written.includes("staticmethod");
    if (isReceiver) frame.self = receiverFor(unknown, owner, takesClass, closure);
    frame.locals.set(parameter.name, isReceiver ? (frame.self ?? unknown) : argumentFor(unknown, origin, closure));
  });
  frame.observer = observer;
  frame.body = definition.body;
  if (frame.py.survey) frame.py.survey.outermost ??= frame;
  return frame;
}

/** Runs `work` once, even where a manager fails before it hands over. */
function within([outer, ...inner]: readonly NativeContextManager[], work: () => void, frame: Frame): void {
  const state = { hasRun: false };
  const once = (): void => {
    if (state.hasRun) return;
    state.hasRun = true;
    if (outer) within(inner, work, frame);
    else work();
  };
  frame.py.attempt(() => outer?.around(once));
  once();
}

/** What the survey's example says that a parameter is. A parameter with fewer examples than others starts again. */
function exampleFor(unknown: Unknown, { py }: Frame): Value | undefined {
  const example = py.survey?.example;
  const all = example ? examplesOf(py, unknown) : [];
  const chosen = example && all[example.number % all.length];
  if (!example || !chosen) return undefined;
  example.isFound ||= example.number < all.length;
  py.assume(...chosen.assumptions);
  return chosen.value;
}

function receiverFor(unknown: Unknown, owner: Class, takesClass: boolean, closure: Frame): Value {
  const { py } = closure;
  const example = exampleFor(unknown.with({ cls: owner, isReceiver: true }), closure);
  if (example !== undefined) return takesClass ? typeOf(example) : example;
  const cls = py.host.receiverClass?.(owner) ?? owner;
  return takesClass ? cls : py.unknownOf(cls, unknown.with({ isReceiver: true }));
}

function argumentFor(given: Unknown, origin: ParameterOrigin, closure: Frame): Value {
  const { py } = closure;
  const { mode, annotation, fallback } = origin.parameter;
  if (mode === "*") return new Tuple().withMore(given);
  if (mode === "**") return new Dict().withMore(given);
  const unknown = given.with({
    parameter: origin,
    isOptional: fallback?.kind === "constant" && fallback.value === null,
  });
  const example = exampleFor(unknown, closure);
  if (example !== undefined) return example;
  if (py.survey?.example && fallback?.kind === "constant" && typeof fallback.value === "string") {
    py.survey.example.isFound ||= py.survey.example.number === 0;
    py.assume(assumed("defaultArgument", given.text));
    return fallback.value;
  }
  const value = annotation ? annotate(unknown, annotation, closure) : unknown;
  if (!(value instanceof Unknown) || value.cls) return value;
  return py.host.parameter?.(value, origin) ?? value;
}
