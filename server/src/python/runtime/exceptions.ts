import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import type { Class } from "../objects/class";
import { Instance } from "../objects/value";
import { Tuple } from "../objects/containers";

/** An exception that exists as a Python object, such as one from a `raise` statement. */
class Thrown extends Raised {
  constructor(
    readonly instance: Instance,
    message: string,
  ) {
    super(instance.cls.name, message);
  }
}

function classOfException(py: Interpreter, error: Raised): Class {
  return error instanceof Thrown ? error.instance.cls : py.exceptionClass(error.type);
}

export function isException(py: Interpreter, error: Raised, name: string): boolean {
  return classOfException(py, error).extends(py.exceptionClass(name));
}

const origins = new WeakMap<Instance, Raised>();

/** The object that `except … as` binds. */
export function exceptionObject(py: Interpreter, error: Raised): Instance {
  if (error instanceof Thrown) return error.instance;
  const instance = new Instance(classOfException(py, error));
  instance.attributes.set("args", new Tuple([error.message]));
  origins.set(instance, error);
  return instance;
}

/** What `raise instance` throws. A native error that is raised again keeps its place and its suggestions. */
export function errorFor(py: Interpreter, instance: Instance): Raised {
  const message = py.str(instance);
  return (
    origins.get(instance) ?? new Thrown(instance, typeof message === "string" && message ? message : instance.cls.name)
  );
}
