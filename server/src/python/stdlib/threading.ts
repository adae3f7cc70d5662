import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import type { Class } from "../objects/class";
import { asString, fn, method, nativeClass, NO_OP, type Members } from "../objects/native";
import { Instance, Unknown, type Value } from "../objects/value";
import { isExact } from "../runtime/exactness";

const SET_EARLIER = "code that ran earlier in this thread may have set it";

const startsAfresh = (py: Interpreter): boolean => py.tracer?.startsAfresh ?? py.modules.readsThrough;

function eventClass(): Class {
  const setting = (isSet: boolean): Value => method((self, { py }) => (py.setAttribute(self, "_flag", isSet), null));
  const is_set = method((self, call) =>
    isExact(call.py) ? call.py.getAttribute(self, "_flag") : call.unknown("another thread may set it"),
  );
  return nativeClass(
    "threading.Event",
    [],
    { _flag: false, is_set, set: setting(true), clear: setting(false) },
    { isPartial: true },
  );
}

/** An evaluation has one thread, so a thread's own attributes are plain ones, and a lock is always free. */
export function threadingModule(): Members {
  const acquire = method(() => true);
  const lock = nativeClass(
    "threading.Lock",
    [],
    { acquire, __enter__: acquire, release: NO_OP, __exit__: NO_OP },
    { isPartial: true },
  );
  const newLock = fn(() => new Instance(lock));
  const __getattr__ = method((_, { py, args }) => {
    const name = asString(args[0]);
    if (startsAfresh(py)) throw new Raised("AttributeError", `Nothing has set \`${name}\` in this thread.`);
    return new Unknown(name, SET_EARLIER);
  });
  const main = new Instance(
    nativeClass("threading.Thread", [], { name: "MainThread", ident: 1n }, { isPartial: true }),
  );
  const exactly = (value: Value): Value =>
    fn((call) => (isExact(call.py) ? value : call.unknown("it depends on the thread")));
  return {
    local: nativeClass("threading.local", [], { __getattr__ }),
    Lock: newLock,
    RLock: newLock,
    Event: eventClass(),
    Semaphore: newLock,
    BoundedSemaphore: newLock,
    get_ident: exactly(1n),
    current_thread: exactly(main),
    main_thread: exactly(main),
  };
}

export function contextvarsModule(): Members {
  const token = nativeClass("contextvars.Token", [], {}, { isPartial: true });
  const variable: Class = nativeClass("contextvars.ContextVar", [], {
    __class_getitem__: fn(() => variable),
    __init__: method((self, call) => {
      const [name, , fallback] = call.bind("name", "*", "default?");
      call.py.setAttribute(self, "name", name);
      if (fallback !== undefined) call.py.setAttribute(self, "_default", fallback);
      return null;
    }),
    get: method((self, call) => {
      const { py, args } = call;
      const held = py.findAttribute(self, "_value");
      if (held !== undefined) return held;
      if (!startsAfresh(py)) return call.unknown(SET_EARLIER);
      const [fallback = py.findAttribute(self, "_default")] = args;
      if (fallback === undefined) throw new Raised("LookupError", "Nothing has set this context variable.");
      return fallback;
    }),
    set: method((self, { py, args: [value = null] }) => {
      const [made, before] = [new Instance(token), py.findAttribute(self, "_value")];
      if (before !== undefined) made.attributes.set("old_value", before);
      py.setAttribute(self, "_value", value);
      return made;
    }),
    reset: method((self, { args: [given] }) => {
      if (!(self instanceof Instance && given instanceof Instance)) return null;
      const before = given.attributes.get("old_value");
      if (before === undefined) self.attributes.delete("_value");
      else self.attributes.set("_value", before);
      return null;
    }),
  });
  return { ContextVar: variable, Token: token };
}
