import type { Expr } from "../../orm/expressions/nodes";
import { Instance, method, NativeFunction, nativeClass, Slot, Super, unexpected } from "../../python";
import type { Call, Class, Members, Value } from "../../python";
import type { Span } from "../../values/span";
import type { Django } from "../context";

/** Reads an object's attributes as they are now, since Python code may change them after `__init__`. */
type Lowering = (self: Instance) => Expr;

const lowerings = new WeakMap<Class, Lowering>();

/** The node that an object stands for, where the compiler made the node and Python is only shown it. */
export const SHOWN = new Slot<Expr>("an expression");

/** A class of `django.db.models` whose instances are expressions. `name` starts below that package. */
export function expressionType(
  name: string,
  bases: readonly Class[],
  members: Members,
  lowering?: Lowering,
  isPartial = true,
): Class {
  const dotted = name.startsWith("django.") ? name : `django.db.models.${name}`;
  const cls = nativeClass(dotted, bases, members, { isPartial });
  if (lowering) lowerings.set(cls, lowering);
  return cls;
}

export function setLowering(cls: Class, lowering: Lowering): void {
  lowerings.set(cls, lowering);
}

export function loweringOf(cls: Class): Lowering | undefined {
  return nearest(cls, lowerings);
}

/** The entry of the first class in the method resolution order that has one. */
export function nearest<T>(cls: Class, entries: WeakMap<Class, T>): T | undefined {
  const owner = cls.mro.find((each) => entries.has(each));
  return owner && entries.get(owner);
}

export function assign(self: Instance, attributes: Members): Instance {
  for (const [name, value] of Object.entries(attributes)) self.attributes.set(name, value);
  return self;
}

/** An instance for which no `__init__` runs. */
export function make(cls: Class, attributes: Members, span?: Span): Instance {
  return assign(new Instance(cls, span), attributes);
}

export function copyOf(self: Instance, span = self.span): Instance {
  const copy = make(self.cls, Object.fromEntries(self.attributes.entries()), span);
  copy.payloads = self.payloads;
  return copy;
}

/** A method that needs a real object. Returning nothing returns `None`. */
export function ownMethod(run: (self: Instance, call: Call) => Value | undefined): NativeFunction {
  return method((self, call) => {
    if (!(self instanceof Instance)) throw unexpected(self, "an expression");
    return run(self, call) ?? null;
  });
}

/** An `__init__` that ends in its base class's, with the arguments that `construct` returns. */
export function initializer(cls: Class, construct: (self: Instance, call: Call) => Call): NativeFunction {
  return ownMethod((self, call) =>
    call.py.apply(call.py.getAttribute(new Super(cls, self), "__init__"), construct(self, call)),
  );
}

/** `None` where neither the object nor its class has the attribute. */
export function read(dj: Django, self: Instance, name: string): Value {
  return self.attributes.has(name) || self.cls.ownerOf(name) ? dj.py.getAttribute(self, name) : null;
}

/** Whether a method is the project's own: written in a subclass, or patched onto Django's class. */
export function hasOwnMethod(cls: Class, name: string): boolean {
  const found = cls.lookup(name);
  return found !== undefined && !(found instanceof NativeFunction);
}

export const isGiven = (value: Value | undefined): value is Exclude<Value, null> =>
  value !== undefined && value !== null;

/** Marks an object on which the project's own `resolve_expression` has run. */
export const RESOLVED = new Slot<true>("an expression");
