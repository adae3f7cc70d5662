import type { Class } from "../objects/class";
import { Tuple } from "../objects/containers";
import { asClass, fn, method, nativeClass } from "../objects/native";
import { typeOf } from "../objects/types";
import { Holder, Instance, Property } from "../objects/value";
import { joined, repr } from "../runtime/text";

const BASE = nativeClass(
  "BaseException",
  [],
  {
    __new__: fn((call) => {
      const [cls, rest] = call.shift();
      const exception = new Instance(asClass(cls), call.span);
      exception.attributes.set("args", new Tuple([...rest.args]));
      return exception;
    }),
    __init__: method((self, call) => {
      if (self instanceof Holder) self.attributes.set("args", new Tuple([...call.args]));
      return null;
    }),
    __str__: method((self, { py }) => {
      const args = py.getAttribute(self, "args");
      const { items } = py.contents(args);
      if (items.length === 1 && typeOf(self).mro.some(({ name }) => name === "KeyError"))
        return repr(py, items[0] ?? null);
      return items.length === 0 ? "" : py.str(items.length === 1 ? (items[0] ?? null) : args);
    }),
    __repr__: method((self, { py }) => {
      const parts = py.iterate(py.getAttribute(self, "args")).map((each) => repr(py, each));
      return joined([typeOf(self).name, "(", joined(parts, ", "), ")"]);
    }),
    with_traceback: method((self) => self),
    add_note: method(() => null),
    __cause__: null,
    __context__: null,
    __traceback__: null,
    __suppress_context__: false,
  },
  { isFrozen: true },
);

/** Each base comes before the line that lists its own subclasses. */
const SUBCLASSES = {
  BaseException: "Exception GeneratorExit KeyboardInterrupt SystemExit",
  Exception:
    "ArithmeticError AssertionError AttributeError EOFError ImportError LookupError MemoryError NameError OSError " +
    "RuntimeError StopAsyncIteration StopIteration SyntaxError TypeError ValueError Warning",
  ArithmeticError: "OverflowError ZeroDivisionError",
  ImportError: "ModuleNotFoundError",
  LookupError: "IndexError KeyError",
  OSError:
    "ConnectionError FileExistsError FileNotFoundError IsADirectoryError NotADirectoryError PermissionError TimeoutError",
  ConnectionError: "BrokenPipeError ConnectionAbortedError ConnectionRefusedError ConnectionResetError",
  NameError: "UnboundLocalError",
  RuntimeError: "NotImplementedError RecursionError",
  ValueError: "UnicodeError",
  UnicodeError: "UnicodeDecodeError UnicodeEncodeError",
  Warning:
    "DeprecationWarning FutureWarning ImportWarning ResourceWarning PendingDeprecationWarning RuntimeWarning UserWarning",
};

function hierarchy(): Map<string, Class> {
  const classes = new Map([[BASE.name, BASE]]);
  for (const [base, names] of Object.entries(SUBCLASSES)) {
    for (const name of names.split(" ")) {
      classes.set(name, nativeClass(name, [classes.get(base) ?? BASE], {}, { isFrozen: true }));
    }
  }
  const value = new Property(
    method((self, { py }) => py.iterate(py.getAttribute(self, "args"))[0] ?? null),
    null,
    "cached",
  );
  classes.get("StopIteration")?.define({ value });
  return classes;
}

export const EXCEPTIONS: ReadonlyMap<string, Class> = hierarchy();
