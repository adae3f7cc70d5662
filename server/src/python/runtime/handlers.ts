import type { Assumption } from "../../values/assumptions";
import { Interrupt, Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed, type Assumptions } from "../objects/assumptions";
import { Changes } from "../objects/changes";
import { Class } from "../objects/class";
import { type Entered, Instance, NativeContextManager, Unknown, type Value } from "../objects/value";
import type { Block, Expression, Handler, StatementOf } from "../syntax/ast";
import { exitOf, namesBoundBy, sharesScope, statementsIn } from "../syntax/walk";
import { assign } from "./assignment";
import { specialMethod } from "./attributes";
import { qualifyEffects, qualifyWrites } from "./possible-writes";
import { classOfException, errorFor, exceptionInfo, exceptionObject } from "./exceptions";
import type { Completion, Frame } from "./frame";
import { truth } from "./operators";
import { mayWrite } from "./unread";

export function executeRaise(node: StatementOf<"raise">, frame: Frame): never {
  const { py } = frame;
  if (!node.value && py.evaluation.handling) throw py.evaluation.handling;
  const written = node.value ? frame.evaluate(node.value) : null;
  const value = written instanceof Class ? py.call(written) : written;
  if (value instanceof Instance) {
    const error = errorFor(py, value);
    error.span ??= frame.span(node);
    throw error;
  }
  const name = value instanceof Unknown ? /([\p{L}\w]+)(\(|$)/u.exec(value.text)?.[1] : undefined;
  throw new Raised(name ?? "Exception", `The code raises it: ${frame.quote(node)}.`, frame.span(node));
}

/** Shows the observer a block that may begin anywhere in the body of a `try`, which has run to its end. */
function exploreInterruption(block: Block, body: Block, frame: Frame, prepare?: () => void): Changes | undefined {
  return frame.explore(block, false, () => {
    qualifyWrites(body, [assumed("tryCompleted")], frame);
    prepare?.();
  });
}

export function executeTry(node: StatementOf<"try">, frame: Frame): Completion {
  let completion: Completion;
  try {
    completion = executeHandled(node, frame);
    if (!frame.py.tracer) exploreInterruption(node.cleanup, node.body, frame);
  } catch (error) {
    if (error instanceof Interrupt) throw error;
    completion = frame.execute(node.cleanup);
    if (completion) return completion;
    throw error;
  }
  const { assumptions } = frame.py;
  const overriding = frame.execute(node.cleanup);
  frame.py.assume(...assumptions);
  return overriding ?? completion;
}

function runHandler({ name, body }: Handler, caught: Raised, frame: Frame): Completion {
  const { evaluation } = frame.py;
  const outer = evaluation.handling;
  if (name) frame.assign(name, exceptionObject(frame.py, caught));
  evaluation.handling = caught;
  try {
    return frame.execute(body);
  } finally {
    evaluation.handling = outer;
  }
}

export function handlerFor(caught: Raised, handlers: readonly Handler[], frame: Frame): Handler | undefined {
  const cls = classOfException(frame.py, caught);
  return handlers.find(({ type }) => !type || frame.py.isSubclass(cls, frame.evaluate(type)));
}

function executeHandled({ body, handlers, otherwise }: StatementOf<"try">, frame: Frame): Completion {
  const { py } = frame;
  const guards = Math.min(1, handlers.length);
  let completion: Completion;
  let caught: Raised | undefined;
  const doubtfulSteps = doubtfulStepsOf(frame);
  // A request is traced for its statements, and shows no values.
  const changes = py.tracer && py.modules.readsThrough ? undefined : new Changes();
  const earlierEffects = py.evaluation.effects.length;
  frame.guards += guards;
  try {
    completion = changes ? changes.watch(() => frame.execute(body)) : frame.execute(body);
  } catch (error) {
    if (!(error instanceof Raised)) throw error;
    caught = error;
  } finally {
    frame.guards -= guards;
  }
  const chosen = caught && handlerFor(caught, handlers, frame);
  if (!frame.observer && doubtfulStepsOf(frame) === doubtfulSteps) {
    if (caught && !chosen) throw caught;
    return caught && chosen ? runHandler(chosen, caught, frame) : (completion ?? frame.execute(otherwise));
  }
  const name = (handler: Handler, value: Value): void => {
    if (handler.name) frame.assign(handler.name, value);
  };
  const mayRaise = !caught && doubtfulStepsOf(frame) > doubtfulSteps && frame.kind === "function";
  if (mayRaise && py.tracer) {
    for (const { type, body: block } of handlers)
      py.tracer[mayWrite(block) ? "decide" : "note"]([noneRaised(type, frame)]);
  }
  const carriedOn: Assumption[] = [];
  const missed: (Changes | undefined)[] = [];
  for (const handler of handlers.filter((each) => each !== chosen)) {
    const tried = exploreInterruption(handler.body, body, frame, () =>
      name(handler, new Unknown(handler.name ?? "", "it is an exception")),
    );
    if (!mayRaise || (exitOf(handler.body) ?? "jump") !== "jump") continue;
    carriedOn.push(noneRaised(handler.type, frame));
    missed.push(tried);
  }
  changes?.restOn(carriedOn, frame.locals);
  if (mayRaise) assumeNoException(handlers, completion, frame);
  // What the body sends may fail when it is run, and a handler would then carry on.
  const handled = (py.evaluation.effects.length > earlierEffects ? handlers : [])
    .filter(({ body: block }) => exitOf(block) !== "raise")
    .map(({ type }) => noneRaised(type, frame));
  qualifyEffects(frame, earlierEffects, handled);
  if (caught || completion) frame.explore(otherwise, false);
  if (!caught) {
    completion ??= unlessRaised(carriedOn, frame, () => frame.execute(otherwise));
    missed.forEach((each, at) => each?.restOn(carriedOn.slice(at, at + 1)));
    return completion;
  }
  if (!chosen) throw caught;
  return runHandler(chosen, caught, frame);
}

/** Grows with whatever may raise in a real run, though it didn't here. */
const doubtfulStepsOf = ({ py: { evaluation } }: Frame): number =>
  evaluation.unknowns + evaluation.guesses + evaluation.effects.length;

const noneRaised = (type: Expression | undefined, frame: Frame): Assumption =>
  assumed("nothingRaised", type ? frame.quote(type) : "exception");

/** Runs code whose changes a handled exception would have cut short. */
function unlessRaised(assumptions: Assumptions, frame: Frame, work: () => Completion): Completion {
  if (assumptions.length === 0) return work();
  const changes = new Changes();
  const completion = changes.watch(work);
  changes.restOn(assumptions, frame.locals);
  return completion;
}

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

/** The block of a `with`. Under `contextlib.suppress` it is the body of a `try`. */
function executeManaged(manager: Expression, frame: Frame, block: () => Completion): Completion {
  if (manager.kind !== "call" || !/\bsuppress$/.test(frame.text(manager.callee))) return block();
  const assumptions =
    frame.kind === "function" && !frame.py.tracer ? manager.args.map(({ value }) => noneRaised(value, frame)) : [];
  frame.guards++;
  try {
    return unlessRaised(assumptions, frame, block);
  } finally {
    frame.guards--;
  }
}

const special = (py: Interpreter, manager: Value, name: string): Value | undefined =>
  specialMethod(py, manager, `__${name}__`) ?? specialMethod(py, manager, `__a${name}__`);

/** A context manager that is entered and left in two steps. */
export function managerOf(enter: () => Entered): NativeContextManager {
  const around = (body: (entered: Value) => void): void => {
    const entered = enter();
    try {
      body(entered.value);
    } catch (error) {
      if (error instanceof Raised && entered.exit(error)) return;
      throw error;
    }
    entered.exit();
  };
  return new NativeContextManager(around, undefined, enter);
}

/** An object that has `__enter__` and `__exit__`. */
export function asNativeManager(py: Interpreter, manager: Value): NativeContextManager {
  return managerOf(() => {
    const leave = special(py, manager, "exit") ?? null;
    return {
      value: py.call(special(py, manager, "enter") ?? null),
      exit: (error) => {
        const answer = py.call(leave, error ? exceptionInfo(py, error).items : [null, null, null]);
        return error !== undefined && truth(py, answer) === true;
      },
    };
  });
}

/** Undefined for a value that is no context manager, as far as is known. */
export function managerIn(py: Interpreter, value: Value): NativeContextManager | undefined {
  if (value instanceof NativeContextManager) return value;
  const isManager = special(py, value, "enter") !== undefined && special(py, value, "exit") !== undefined;
  return isManager ? asNativeManager(py, value) : undefined;
}

export function executeWith(node: StatementOf<"with">, frame: Frame, depth = 0): Completion {
  const { py } = frame;
  const item = node.items[depth];
  if (!item) return frame.execute(node.body);
  const result: { ran?: boolean; completion?: Completion } = {};
  const body = (entered: Value): void => {
    if (result.ran) return;
    result.ran = true;
    if (item.target) assign(item.target, entered, frame);
    frame.managers++;
    try {
      result.completion = executeManaged(item.manager, frame, () => executeWith(node, frame, depth + 1));
    } finally {
      frame.managers--;
    }
  };
  const manager = frame.evaluate(item.manager);
  py.tracer?.moveTo(frame.source, item.manager);
  managerIn(py, manager)?.around(body);
  if (result.ran) return result.completion;
  const unread = frame.unknown(item.target ?? item.manager, `${frame.quote(item.manager)} was not read`);
  body(manager instanceof Unknown ? manager.derive(unread.text, { imported: manager.facts.imported }) : unread);
  return result.completion;
}
