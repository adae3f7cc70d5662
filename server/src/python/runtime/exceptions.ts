import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import type { Class } from "../objects/class";
import { Tuple } from "../objects/containers";
import { Instance, UserFunction, type Value } from "../objects/value";

/** An exception that exists as a Python object, such as one from a `raise` statement. */
class Thrown extends Raised {
  constructor(
    readonly instance: Instance,
    message: string,
  ) {
    super(instance.cls.name, message);
  }
}

/** A native error whose `args` are other than its message, as a `KeyError` holds the key. */
export class RaisedWith extends Raised {
  constructor(
    type: string,
    message: string,
    readonly args: Value[],
  ) {
    super(type, message);
  }
}

/** An import of a module that surely isn't there. */
export class MissingModule extends Raised {
  /** The first part of the way to it that is missing. */
  readonly missing: string;

  constructor({ modules }: Interpreter, name: string) {
    super("ModuleNotFoundError", `There is no module \`${name}\`.`);
    const ways = name.split(".").map((_, at, parts) => parts.slice(0, at + 1).join("."));
    this.missing = ways.find((each) => modules.isSurelyMissing(each)) ?? name;
  }
}

export function classOfException(py: Interpreter, error: Raised): Class {
  return error instanceof Thrown ? error.instance.cls : py.exceptionClass(error.type);
}

export function isException(py: Interpreter, error: unknown, name: string): boolean {
  return error instanceof Raised && classOfException(py, error).extends(py.exceptionClass(name));
}

/** Undefined where the work raises an exception of this class. */
export function unlessRaises<T>(py: Interpreter, name: string, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isException(py, error, name)) return undefined;
    throw error;
  }
}

/** The object of a native error. */
class Caught extends Instance {
  constructor(
    cls: Class,
    readonly origin: Raised,
  ) {
    super(cls);
  }
}

/** The object that `except … as` binds. */
export function exceptionObject(py: Interpreter, error: Raised): Instance {
  if (error instanceof Thrown) return error.instance;
  const instance = new Caught(classOfException(py, error), error);
  instance.attributes.set("args", new Tuple(error instanceof RaisedWith ? error.args : [error.message]));
  if (error instanceof MissingModule) instance.attributes.set("name", error.missing);
  // A class of ours may have borrowed its constructor, and the rest of its members then rely on that.
  const { cls } = instance;
  if (cls.facts.isNative && cls.lookup("__init__") instanceof UserFunction)
    py.callMethod(instance, "__init__", [error.message]);
  return instance;
}

/** What `sys.exc_info()` gives. There are no tracebacks. */
export function exceptionInfo(py: Interpreter, error = py.evaluation.handling): Tuple {
  const instance = error && exceptionObject(py, error);
  return new Tuple([instance?.cls ?? null, instance ?? null, null]);
}

/** What `raise instance` throws. A native error that is raised again keeps its place and its suggestions. */
export function errorFor(py: Interpreter, instance: Instance): Raised {
  if (instance instanceof Caught) return instance.origin;
  const worded = (text: Value | undefined): string => (typeof text === "string" && text ? text : instance.cls.name);
  if (!py.tracer) return new Thrown(instance, worded(py.str(instance)));
  // Making its text may send statements, and most exceptions are caught unread.
  const get = (): string => worded(py.apart(() => py.str(instance))?.value);
  return Object.defineProperty(new Thrown(instance, ""), "message", { get });
}
