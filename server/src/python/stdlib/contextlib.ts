import { Raised, Undecidable } from "../../values/errors";
import { raisedFrom } from "../builtins/iterators";
import type { Interpreter } from "../interpreter";
import type { Call } from "../objects/call";
import type { Class } from "../objects/class";
import { Stream, Tuple } from "../objects/containers";
import { fn, type Members, method, nativeClass, Slot, unexpected } from "../objects/native";
import { CONTEXT_MANAGER, typeOf } from "../objects/types";
import { type Entered, NativeContextManager, NativeFunction, UserFunction, type Value } from "../objects/value";
import { callFunction } from "../runtime/calls";
import { exceptionInfo, exceptionObject } from "../runtime/exceptions";
import { asNativeManager, managerIn, managerOf } from "../runtime/handlers";
import { takingGenerators } from "../runtime/lazy";

type Exit = Entered["exit"];

/** A manager whose own code fails before it yields leaves the body to be run without it. */
function runAround(generator: UserFunction, call: Call, body: (entered: Value) => void): void {
  const state = { hasYielded: false };
  try {
    callFunction(generator, call, (entered) => {
      state.hasYielded = true;
      body(entered);
    });
  } catch (error) {
    if (state.hasYielded || !(error instanceof Raised) || call.py.tracer) throw error;
  }
}

function enterGenerator(generator: Value, call: Call): Entered {
  const made = call.py.apply(generator, call);
  const code = made instanceof Stream ? made.code : undefined;
  if (!code) throw new Undecidable("a generator is entered by hand only in a trace");
  const value = code.resume(null);
  if (value === undefined) throw new Raised("RuntimeError", "The generator of a context manager has to yield.");
  const exit: Exit = (error) => {
    try {
      if (code.resume(error ?? null) === undefined) return true;
    } catch (thrown) {
      if (thrown === error) return false;
      throw thrown;
    }
    throw new Raised("RuntimeError", "The generator of a context manager may yield only once.");
  };
  return { value, exit };
}

function contextmanager({ args: [generator = null] }: Call): Value {
  if (!(generator instanceof UserFunction)) return generator;
  return new NativeFunction((call) => {
    const enter = (): Entered => enterGenerator(generator, call);
    if (!generator.definition.isGenerator && call.py.tracer) return managerOf(enter);
    return new NativeContextManager((body) => runAround(generator, call, body), undefined, enter);
  }, true);
}

function enter(py: Interpreter, manager: Value): Entered {
  const found = managerIn(py, manager);
  if (!found) throw unexpected(manager, "a context manager");
  if (!found.enter) throw new Undecidable("this context manager is followed only in a `with` statement");
  return found.enter();
}

const errorIn = ({ py, args }: Call): Raised | undefined => (args[0] === null ? undefined : raisedFrom(py, args));

CONTEXT_MANAGER.define({
  __enter__: method((self, { py }) => {
    const entered = enter(py, self);
    if (self instanceof NativeContextManager) self.entered = entered;
    return entered.value;
  }),
  __exit__: method((self, call) => {
    const error = errorIn(call);
    return self instanceof NativeContextManager && self.entered?.exit(error) === true && error !== undefined;
  }),
});

const EXITS = new Slot<readonly Exit[]>("an exit stack");

function push(stack: Value, exit: Exit): void {
  EXITS.set(stack, [exit, ...(EXITS.get(stack) ?? [])]);
}

/** Says whether the exception is dealt with. */
function unwind(stack: Value, given: Raised | undefined): boolean {
  const exits = EXITS.get(stack) ?? [];
  let pending = given;
  EXITS.set(stack, []);
  for (const exit of exits) {
    try {
      if (exit(pending)) pending = undefined;
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      pending = error;
    }
  }
  if (pending && pending !== given) throw pending;
  return pending !== given;
}

function exitStack(): Class {
  return nativeClass("contextlib.ExitStack", [], {
    __enter__: method((self) => self),
    __exit__: method((self, call) => unwind(self, errorIn(call))),
    close: method((self) => (unwind(self, undefined), null)),
    enter_context: method((self, call) => {
      const entered = enter(call.py, call.bind("cm")[0]);
      push(self, (error) => entered.exit(error));
      return entered.value;
    }),
    callback: method((self, call) => {
      const [callee, rest] = call.shift();
      push(self, () => (call.py.apply(callee, rest), false));
      return callee;
    }),
    push: method((self, { py, args: [given = null] }) => {
      const callee = py.findAttribute(given, "__exit__") ?? given;
      push(self, (error) => py.isTrue(py.call(callee, error ? exceptionInfo(py, error).items : [null, null, null])));
      return given;
    }),
    pop_all: method((self) => {
      const moved = EXITS.create(typeOf(self), EXITS.get(self) ?? []);
      EXITS.set(self, []);
      return moved;
    }),
  });
}

export function contextlibModule(): Members {
  return {
    contextmanager: fn(contextmanager),
    asynccontextmanager: fn(contextmanager),
    ContextDecorator: nativeClass("contextlib.ContextDecorator", [], {
      __call__: method((self, call) => call.py.apply(asNativeManager(call.py, self), call)),
    }),
    AbstractContextManager: nativeClass("contextlib.AbstractContextManager", [], { __enter__: method((self) => self) }),
    ExitStack: exitStack(),
    nullcontext: fn(({ args: [value = null] }) => managerOf(() => ({ value, exit: () => false }))),
    closing: takingGenerators(
      fn(({ py, args: [value = null] }) =>
        managerOf(() => ({ value, exit: () => (py.callMethod(value, "close"), false) })),
      ),
    ),
    suppress: fn(({ py, args }) =>
      managerOf(() => ({
        value: null,
        exit: (error) =>
          error !== undefined && py.isInstance(exceptionObject(py, error), new Tuple([...args])) === true,
      })),
    ),
  };
}
