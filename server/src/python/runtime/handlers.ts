import { Raised } from "../../values/errors";
import { merge } from "../objects/assumptions";
import { Class } from "../objects/class";
import { Instance, Surrounding, Unknown, type Value } from "../objects/value";
import type { Handler, StatementOf } from "../syntax/ast";
import { exitOf, namesBoundBy, sharesScope, statementsIn } from "../syntax/walk";
import { assign } from "./assignment";
import { specialMethod } from "./attributes";
import { evaluate } from "./evaluate";
import { errorFor, exceptionObject } from "./exceptions";
import { executeBlock, exploreBlock, type Completion } from "./execute";
import type { Frame } from "./frame";
import { truth } from "./operators";

export function executeRaise(node: StatementOf<"raise">, frame: Frame): never {
  const { py } = frame;
  if (!node.value && frame.handling) throw frame.handling;
  const written = node.value ? evaluate(node.value, frame) : null;
  const value = written instanceof Class ? py.call(written) : written;
  if (value instanceof Instance) {
    const error = errorFor(py, value);
    error.span ??= frame.span(node);
    throw error;
  }
  const name = value instanceof Unknown ? /([\p{L}\w]+)(\(|$)/u.exec(value.text)?.[1] : undefined;
  throw new Raised(name ?? "Exception", `The code raises it: ${frame.quote(node)}.`, frame.span(node));
}

export function executeTry(node: StatementOf<"try">, frame: Frame): Completion {
  let completion: Completion;
  try {
    completion = executeHandled(node, frame);
  } catch (error) {
    completion = executeBlock(node.cleanup, frame);
    if (completion) return completion;
    throw error;
  }
  const { assumptions } = frame.py;
  const overriding = executeBlock(node.cleanup, frame);
  frame.py.assume(...assumptions);
  return overriding ?? completion;
}

function executeHandled({ body, handlers, otherwise }: StatementOf<"try">, frame: Frame): Completion {
  const { py } = frame;
  const guards = Math.min(1, handlers.length);
  let completion: Completion;
  let caught: Raised | undefined;
  const unknowns = Unknown.made;
  const earlierEffects = py.effects.length;
  frame.guards += guards;
  try {
    completion = executeBlock(body, frame);
  } catch (error) {
    if (!(error instanceof Raised)) throw error;
    caught = error;
  } finally {
    frame.guards -= guards;
  }
  const exception = caught && exceptionObject(py, caught);
  const chosen = exception && handlers.find(({ type }) => !type || py.isInstance(exception, evaluate(type, frame)));
  const name = (handler: Handler, value: Value): void => {
    if (handler.name) frame.assign(handler.name, value);
  };
  for (const handler of handlers.filter((each) => each !== chosen)) {
    exploreBlock(handler.body, frame, false, () =>
      name(handler, new Unknown(handler.name ?? "", "it is an exception")),
    );
  }
  if (!caught && Unknown.made > unknowns && frame.kind === "function") assumeNoException(handlers, completion, frame);
  // What the body sends may fail when it is run, and a handler would then carry on.
  const handled = handlers
    .filter(({ body: block }) => exitOf(block) !== "raise")
    .map(({ type }) => noneRaised(type, frame));
  for (const [index, { effect, assumptions }] of py.effects.slice(earlierEffects).entries()) {
    py.effects[earlierEffects + index] = { effect, assumptions: merge(assumptions, handled) };
  }
  if (caught || completion) exploreBlock(otherwise, frame, false);
  if (!caught) return completion ?? executeBlock(otherwise, frame);
  if (!chosen) throw caught;
  name(chosen, exception);
  const outer = frame.handling;
  frame.handling = caught;
  try {
    return executeBlock(chosen.body, frame);
  } finally {
    frame.handling = outer;
  }
}

const noneRaised = (type: Handler["type"], frame: Frame): string =>
  `no ${type ? frame.quote(type) : "exception"} is raised`;

/** Where a handler would give a known value another one, that value rests on nothing being raised. */
function assumeNoException(handlers: readonly Handler[], completion: Completion, frame: Frame): void {
  for (const { type, body } of handlers) {
    const assumption = noneRaised(type, frame);
    const exit = exitOf(body);
    if (exit === "return" && completion?.kind === "return" && !(completion.value instanceof Unknown))
      frame.py.assume(assumption);
    for (const name of exit ? [] : [...statementsIn(body, sharesScope)].flatMap(namesBoundBy)) {
      if (!(frame.locals.peek(name) instanceof Unknown)) frame.locals.qualify(name, [assumption]);
    }
  }
}

export function executeWith(node: StatementOf<"with">, frame: Frame, depth = 0): Completion {
  const { py } = frame;
  const item = node.items[depth];
  if (!item) return executeBlock(node.body, frame);
  const result: { ran?: boolean; completion?: Completion } = {};
  const body = (entered: Value): void => {
    if (result.ran) return;
    result.ran = true;
    if (item.target) assign(item.target, entered, frame);
    result.completion = executeWith(node, frame, depth + 1);
  };
  const manager = evaluate(item.manager, frame);
  const special = (name: string): Value | undefined =>
    specialMethod(py, manager, `__${name}__`) ?? specialMethod(py, manager, `__a${name}__`);
  const [enter, exit] = [special("enter"), special("exit")];
  if (manager instanceof Surrounding) manager.around(body);
  else if (enter !== undefined && exit !== undefined) {
    const entered = py.call(enter);
    try {
      body(entered);
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      const exception = exceptionObject(py, error);
      if (truth(py, py.call(exit, [exception.cls, exception, null])) !== true) throw error;
      return undefined;
    }
    py.call(exit, [null, null, null]);
  }
  const unread = frame.unknown(item.target ?? item.manager, `${frame.quote(item.manager)} was not read`);
  body(manager instanceof Unknown ? manager.derive(unread.text, { imported: manager.facts.imported }) : unread);
  return result.completion;
}
