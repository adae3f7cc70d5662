import type { Class } from "../objects/class";
import { Tuple } from "../objects/containers";
import { asClass, fn, type Members, method, nativeClass } from "../objects/native";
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
    "ArithmeticError AssertionError AttributeError BufferError EOFError ImportError LookupError MemoryError NameError OSError " +
    "ReferenceError RuntimeError StopAsyncIteration StopIteration SyntaxError SystemError TypeError ValueError Warning",
  ArithmeticError: "FloatingPointError OverflowError ZeroDivisionError",
  ImportError: "ModuleNotFoundError",
  LookupError: "IndexError KeyError",
  OSError:
    "BlockingIOError ConnectionError FileExistsError FileNotFoundError InterruptedError IsADirectoryError NotADirectoryError PermissionError TimeoutError",
  ConnectionError: "BrokenPipeError ConnectionAbortedError ConnectionRefusedError ConnectionResetError",
  NameError: "UnboundLocalError",
  RuntimeError: "NotImplementedError RecursionError",
  SyntaxError: "IndentationError",
  ValueError: "UnicodeError",
  UnicodeError: "UnicodeDecodeError UnicodeEncodeError",
  Warning:
    "BytesWarning DeprecationWarning FutureWarning ImportWarning PendingDeprecationWarning ResourceWarning RuntimeWarning " +
    "SyntaxWarning UnicodeWarning UserWarning",
};

/** An attribute that is one of the arguments, where there are at least `least` of them. */
function argument(at: number, least = at + 1): Property {
  const get = method((self, { py }) => {
    const given = py.iterate(py.getAttribute(self, "args"));
    return given.length < least ? null : (given[at] ?? null);
  });
  return new Property(get, null, "cached");
}

const keepingKeywords = method((self, { args, keywords }) => {
  if (!(self instanceof Holder)) return null;
  self.attributes.set("args", new Tuple([...args]));
  for (const entry of keywords) self.attributes.set(...entry);
  return null;
});

const DETAILS: Readonly<Record<string, Members>> = {
  StopIteration: { value: argument(0) },
  SystemExit: { code: argument(0) },
  ImportError: { __init__: keepingKeywords, msg: argument(0), name: null, path: null },
  OSError: { errno: argument(0, 2), strerror: argument(1), filename: argument(2) },
};

function hierarchy(): Map<string, Class> {
  const classes = new Map([[BASE.name, BASE]]);
  for (const [base, names] of Object.entries(SUBCLASSES)) {
    for (const name of names.split(" ")) {
      classes.set(name, nativeClass(name, [classes.get(base) ?? BASE], {}, { isFrozen: true }));
    }
  }
  for (const [name, members] of Object.entries(DETAILS)) classes.get(name)?.define(members);
  return classes;
}

export const EXCEPTIONS: ReadonlyMap<string, Class> = hierarchy();
