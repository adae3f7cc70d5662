import { Raised, Undecidable } from "../../values/errors";
import { assumed, currentAssumptions, merge, restOn, swapAssumptions } from "../objects/assumptions";
import { charge, checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { Class } from "../objects/class";
import { Stream } from "../objects/containers";
import { typeOf } from "../objects/types";
import {
  BoundMethod,
  Instance,
  MethodWrapper,
  NativeContextManager,
  NativeFunction,
  TypeAlias,
  Unknown,
  UserFunction,
  type Value,
} from "../objects/value";
import { markAsRun } from "../syntax/definition";
import { annotate } from "./annotations";
import { bind, specialMethod } from "./attributes";
import { doubtArguments, doubtAttributes } from "./possible-writes";
import { bindParameters } from "./parameters";
import { isExact } from "./exactness";
import { isLazy, startedLate } from "./lazy";
import { withLibraryLimit } from "./libraries";
import { noteUnreadCall } from "./unread";

const MAX_GUESSED_RECURSION = 3;
/** The same in a request, where one function serves each middleware, and each tag of a template. */
const MAX_GUESSED_NESTING = 16;

function chargeForText(args: readonly Value[]): void {
  for (const value of args) if (typeof value === "string") charge(value.length);
}

function fill(value: Value): void {
  if (!isLazy(value)) return;
  value.fill();
  value.isKept = true;
}

function fillGenerators({ args, keywords }: Call): void {
  for (const value of args) fill(value);
  if (keywords.size > 0) keywords.forEach(fill);
}

export function invoke(callee: Value, call: Call): Value {
  const { py } = call;
  if (callee instanceof NativeFunction) {
    chargeForText(call.args);
    if (!callee.takesGenerators && isExact(py)) fillGenerators(call);
    return callee.run(call);
  }
  if (callee instanceof BoundMethod) {
    const { callable, self } = callee;
    if (!(callable instanceof NativeFunction && callable.runOn)) return invoke(callable, call.prepend(self));
    if (!callable.takesGenerators && isExact(py)) fillGenerators(call);
    if (typeof self === "string") charge(self.length);
    chargeForText(call.args);
    return callable.runOn(self, call);
  }
  if (callee instanceof UserFunction) {
    if (callee.managers.length === 0 && py.modules.readsThrough) return callFunction(callee, call);
    const run = (): Value => withLibraryLimit(py, callee, () => callFunction(callee, call));
    if (callee.managers.length === 0 || !isExact(py)) return run();
    return insideManagers(py.tracer ? callee.managers : callee.managers.filter(({ recall }) => recall), run, call);
  }
  if (callee instanceof MethodWrapper) return invoke(callee.callable, call);
  if (callee instanceof NativeContextManager) return decorated(call.args[0] ?? null, callee);
  if (callee instanceof TypeAlias && callee.origin !== undefined) return invoke(callee.origin, call);
  const method = specialMethod(py, callee, "__call__");
  if (method !== undefined) return py.nested(() => invoke(method, call));
  const unread = callee instanceof Unknown ? callee : typeOf(callee).unreadBase;
  if (!unread) throw new Raised("TypeError", `A value of type ${typeOf(callee).name} can't be called.`);
  if (!HARMLESS_MODULES.test(unread.facts.imported ?? "") && !HARMLESS_METHODS.test(call.site.name ?? ""))
    doubtArguments(call);
  const receiver = unread.facts.from?.attribute === undefined ? undefined : unread.facts.from.owner;
  if (receiver) doubtAttributes(receiver, [assumed("attributesKept", unread.text)]);
  const facts = {
    from: { owner: unread, call },
    span: call.span,
    imported: unread.facts.imported && `${unread.facts.imported}()`,
  };
  const supplied = py.host.unknownCall?.(unread, call);
  if (supplied !== undefined && supplied !== null) return supplied;
  const result = unread.derive(call.site.text ?? `${unread.text}(…)`, facts);
  noteUnreadCall(unread, call, result);
  return result;
}

/** Does the work inside the managers, the first of them outermost. */
export function insideManagers(
  [outer, ...inner]: readonly NativeContextManager[],
  work: () => Value,
  call?: Call,
): Value {
  if (!outer) return work();
  if (call && outer.recall) return outer.recall(call, () => insideManagers(inner, work, call));
  let result: Value = null;
  outer.around(() => void (result = insideManagers(inner, work, call)));
  return result;
}

/** A function with a context manager as its decorator. The manager holds only where the function is traced. */
function decorated(subject: Value, manager: NativeContextManager): Value {
  if (subject instanceof UserFunction) {
    const copy = new UserFunction(subject.definition, subject.closure, subject.defaults, [
      manager,
      ...subject.managers,
    ]);
    copy.attributes.adopt(subject.attributes);
    return copy;
  }
  if (!(subject instanceof BoundMethod || subject instanceof NativeFunction)) return subject;
  const run = (call: Call): Value => insideManagers(call.py.tracer ? [manager] : [], () => invoke(subject, call), call);
  return new NativeFunction(run, subject instanceof NativeFunction && subject.binds);
}

const HARMLESS_METHODS = /^(filter|exclude|get|create|update|join|format|append|extend|add|set|\w*log\w*)$/;
const HARMLESS_MODULES = /^(django|logging|json|pprint|warnings|urllib|random(?!\.shuffle)|hashlib|html)\b/;

/** What `type.__call__` does. */
export function instantiate(cls: Class, call: Call): Value {
  const { py } = call;
  // Calling a factory, such as factory_boy's, gives an object of another class.
  if (cls.unreadBase?.text.endsWith("Factory") && cls.lookup("Meta") !== undefined) return invoke(cls.unreadBase, call);
  const made = invoke(bind(py, cls.lookup("__new__") ?? null, undefined, cls, "__new__"), call.prepend(cls));
  if ((made instanceof Instance || made instanceof Class) && typeOf(made).extends(cls)) {
    invoke(specialMethod(py, made, "__init__") ?? null, call);
  }
  return made;
}

/** Runs a function. A generator's items are collected, unless `onYield` takes them. */
export function callFunction(callee: UserFunction, call: Call, onYield?: (value: Value) => void): Value {
  const { py } = call;
  const { tracer } = py;
  if (!tracer) return runFunction(callee, call, onYield);
  const label = (callee.label ??= labelOf(callee));
  if (onYield) {
    // The block of a `with` is no part of the generator that manages it.
    const { scope } = tracer;
    return tracer.within("call", label, () =>
      runFunction(callee, call, (value) => tracer.inside(scope, () => onYield(value))),
    );
  }
  const { definition, closure } = callee;
  if (!definition.isGenerator) return tracer.inside(tracer.scopeFor("call", label), () => runFunction(callee, call));
  if (!tracer.goal?.functions.has(definition)) {
    const frame = closure.child("function");
    frame.self = call.args[0];
    frame.control = currentAssumptions();
    bindParameters(callee, call, frame);
    return py.runner.suspended(definition.body, frame, tracer, label);
  }
  return startedLate(py, label, (gaveItem) =>
    tracer.within("call", label, () => runFunction(callee, call, undefined, gaveItem)),
  );
}

function labelOf({ definition: { name }, closure }: UserFunction): string {
  const owner = closure.kind === "class" ? closure.madeClass?.name : undefined;
  return name === "<lambda>" ? "lambda" : `${owner === undefined ? "" : `${owner}.`}${name}()`;
}

function runFunction(callee: UserFunction, call: Call, onYield?: (value: Value) => void, gaveItem?: () => void): Value {
  const { definition, closure, entries } = callee;
  // What would end this recursion isn't known, so going deeper shows nothing new.
  const most = call.py.modules.readsThrough ? MAX_GUESSED_NESTING : MAX_GUESSED_RECURSION;
  if (entries.length >= most && entries[0] !== entries.at(-1) && new Set(entries).size >= most)
    throw new Undecidable(`how often ${definition.name}() calls itself is not known`);
  return call.py.nested(() => {
    const frame = closure.child("function");
    frame.self = call.args[0];
    bindParameters(callee, call, frame);
    const yielded = definition.isGenerator ? new Stream() : undefined;
    frame.onYield =
      onYield ??
      (yielded &&
        ((value): void => {
          gaveItem?.();
          checkSize(yielded.change().items.push(value));
        }));
    const { scope, goal } = call.py.tracer ?? {};
    frame.isEntry = scope !== undefined && scope.place === undefined;
    if (goal?.functions.has(definition)) frame.observer = goal.observer;
    const decorator = call.py.survey && call.py.opaquelyDecorated.get(definition);
    if (decorator) call.py.assume(assumed("transparentDecorator", decorator, definition.name));
    const outer = currentAssumptions();
    frame.control = outer;
    entries.push(call.py.guesses);
    if (!call.py.survey) markAsRun(definition);
    try {
      const completion = frame.execute(definition.body);
      // Only a `return` leaves its own assumptions current.
      if (completion?.kind !== "return") swapAssumptions(frame.control);
      const result = yielded ?? (completion?.kind === "return" ? completion.value : null);
      restOn(yielded?.assumptions ?? outer);
      return result instanceof Unknown && definition.returns ? annotate(result, definition.returns, closure) : result;
    } finally {
      entries.pop();
      swapAssumptions(merge(outer, currentAssumptions()));
    }
  });
}
