import type { Interpreter } from "./interpreter";
import { SURVEY_STEPS } from "./objects/budget";
import { tentatively } from "./objects/journal";
import { Namespace } from "./objects/namespace";
import { MethodWrapper, Property, type NativeContextManager, Unknown, UserFunction, type Value } from "./objects/value";
import { insideManagers } from "./runtime/calls";
import { enteredFrame } from "./runtime/entry";
import { evaluate } from "./runtime/evaluate";
import { executeBlock } from "./runtime/execute";
import type { Frame } from "./runtime/frame";
import { isSameFunction, TRANSPARENT } from "./runtime/functions";
import { type GoalListener, GoalObserver } from "./runtime/goal";
import { packageOf } from "./runtime/libraries";
import type { Tracer } from "./runtime/tracer";
import { closureIn, type Outermost, blankModuleFrame } from "./scopes";
import type { SurveyOptions } from "./survey";
import type { Expression, SourceFile, StatementOf } from "./syntax/ast";
import { expressionsAt, statementsAt } from "./syntax/walk";

/** Does work in an evaluation of its own, which follows one path. Nothing that it changes outlives it. */
export function tracing<T>(
  py: Interpreter,
  source: SourceFile,
  options: SurveyOptions,
  tracer: Tracer,
  work: () => T,
): T {
  return py.isolated(() => {
    const { evaluation } = py;
    evaluation.survey = { ...options, file: source.path, home: packageOf(py.modules.nameOf(source.path)) };
    evaluation.allowance = SURVEY_STEPS;
    evaluation.tracer = tracer;
    return py.nameLog.during(false, () => tentatively(work));
  });
}

/** Makes a run end at an expression, by throwing `Reached`. */
export function aimAt(tracer: Tracer, { body }: SourceFile, node: Expression, listener: GoalListener): GoalObserver {
  const around = [...statementsAt(body, node.start), ...expressionsAt(body, node.start)];
  const functions = around.flatMap((each) =>
    each.kind === "function" || each.kind === "lambda" ? each.definition : [],
  );
  const observer = new GoalObserver(evaluate, node, listener);
  tracer.goal = { functions: new Set(functions), observer };
  return observer;
}

/** The context managers among a function's decorators. One that wraps it in other code is a gap. */
function managersOf(
  { definition, decorators }: StatementOf<"function">,
  closure: Frame,
  tracer: Tracer,
): NativeContextManager[] {
  const { py } = closure;
  const bare = new UserFunction(definition, closure, new Namespace());
  return decorators.flatMap((node) => {
    const made = py.apart(() => py.call(evaluate(node, closure.child("comprehension")), [bare]))?.value;
    if (made instanceof UserFunction && isSameFunction(made, bare)) return made.managers;
    const isPlain = made instanceof Property || made instanceof MethodWrapper;
    tracer.moveTo(closure.source, node);
    if (!isPlain && !(made instanceof Unknown && TRANSPARENT.test(made.facts.imported ?? ""))) {
      tracer.skip(`the decorator ${closure.quote(node)} is left out`);
    }
    return [];
  });
}

/** Runs a function as if an unknown caller had called it, or else the top level. Throws what it raises. */
export function runTraced(py: Interpreter, source: SourceFile, { owner, cls }: Outermost, tracer: Tracer): Value {
  const observer = tracer.goal?.observer;
  if (!owner) {
    executeBlock(source.body, Object.assign(blankModuleFrame(py, source), { observer }));
    return null;
  }
  const closure = closureIn(py, source, cls);
  const frame = enteredFrame(owner.definition, owner.decorators, closure, observer);
  frame.isEntry = true;
  frame.onYield = owner.definition.isGenerator ? (): void => undefined : undefined;
  const managers = managersOf(owner, closure, tracer);
  tracer.moveTo(source, owner.decorators[0] ?? owner);
  return insideManagers(managers, () => {
    const completion = executeBlock(owner.definition.body, frame);
    return completion?.kind === "return" ? completion.value : null;
  });
}
