import type { Call } from "../objects/call";
import type { Class } from "../objects/class";
import { asClass, fn, method, property, unexpected } from "../objects/native";
import { Instance, plain, Unknown, type NativeFunction, type Property, type Value } from "../objects/value";

const isUnknown = (value: Value | undefined): value is Unknown => value instanceof Unknown;

/** What a call gives when one of its arguments is unknown: another unknown, for the same reason. */
export function unknownResult(call: Call, cls?: Class, self?: Value): Unknown | undefined {
  const { args, keywords } = call;
  const unknown =
    (isUnknown(self) ? self : args.find(isUnknown)) ??
    (keywords.size > 0 ? [...keywords.values()].find(isUnknown) : undefined) ??
    call.unknownSpread;
  return unknown?.derive(call.site.text ?? unknown.text, { cls, span: call.span });
}

/** A function of known values, whose result has the class `cls`. */
export function pure(run: (call: Call) => Value, cls?: Class): NativeFunction {
  return fn((call) => unknownResult(call, cls) ?? run(call));
}

/** Makes the methods and properties of a built-in type, given how to read its plain value. */
export class Receiver<T> {
  constructor(readonly read: (self: Value) => T) {}

  static of<T>(is: (value: Value) => value is T & Value, wanted: string): Receiver<T> {
    return new Receiver((self) => {
      const value = plain(self);
      if (!is(value)) throw unexpected(self, wanted);
      return value;
    });
  }

  /** Needs its arguments known. */
  pure(run: (self: T, call: Call) => Value, cls?: Class): NativeFunction {
    return method((self, call) => unknownResult(call, cls, self) ?? run(this.read(self), call));
  }

  /** Copes with unknown arguments itself. */
  method(run: (self: T, call: Call) => Value, cls?: Class): NativeFunction {
    return method((self, call) =>
      self instanceof Unknown ? self.derive(call.site.text ?? self.text, { cls }) : run(this.read(self), call),
    );
  }

  properties(getters: Readonly<Record<string, (self: T) => Value>>, cls?: Class): Record<string, Property> {
    const made = Object.entries(getters).map(([name, get]) => {
      const read = (self: Value): Value =>
        self instanceof Unknown
          ? self.derive(`${self.text}.${name}`, { cls, from: { owner: self, attribute: name } })
          : get(this.read(self));
      return [name, property(read)] as const;
    });
    return Object.fromEntries(made);
  }
}

/** The `__new__` of a built-in type. For a subclass it gives an instance that holds the plain value. */
export function creator(type: Class, make: (call: Call, cls: Class) => Value): NativeFunction {
  return fn((call) => {
    const [first, rest] = call.shift();
    const cls = asClass(first);
    const value = make(rest, cls);
    if (cls === type || value instanceof Unknown) return value;
    const instance = new Instance(cls, call.span);
    instance.plain = value;
    return instance;
  });
}

/** The same, for a type that needs its arguments known. */
export function pureCreator(type: Class, make: (call: Call) => Value): NativeFunction {
  return creator(type, (call) => unknownResult(call, type) ?? make(call));
}
