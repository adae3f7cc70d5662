import { type Call, Class, Deferred, method, type Module, type Value } from "../../python";

/** Puts code of ours around a method of an installed class. `run` calls the method itself. */
export function wrapMethod(
  module: Module,
  className: string,
  name: string,
  around: (self: Value, call: Call, run: () => Value) => Value,
): void {
  const cls = module.attributes.peek(className);
  const original = cls instanceof Class ? cls.attributes.peek(name) : undefined;
  if (!(cls instanceof Class) || original === undefined || original instanceof Deferred) return;
  const wrapper = method((self, call) => around(self, call, () => call.py.apply(original, call.prepend(self))));
  wrapper.attributes.set("__wrapped__", original);
  cls.attributes.set(name, wrapper);
}
