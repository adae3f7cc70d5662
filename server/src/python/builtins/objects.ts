import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { Class, isExactClass, mostDerived } from "../objects/class";
import { Dict, List } from "../objects/containers";
import { asClass, asString, classMethod, fn, method, NO_OP, type Members } from "../objects/native";
import { BOOL, CLASSMETHOD, FUNCTION, NONE_TYPE, OBJECT, PROPERTY, STATICMETHOD, TYPE, typeOf } from "../objects/types";
import { BoundMethod, Holder, Instance, isScalar, MethodWrapper, NOT_IMPLEMENTED, plain } from "../objects/value";
import { Module, Property, Super, Unknown, type Value } from "../objects/value";
import {
  deleteAttribute,
  patchedAttribute,
  isChangeable,
  ownAttribute,
  storeAttribute,
  unsupplied,
} from "../runtime/attributes";
import { instantiate } from "../runtime/calls";
import { createClass } from "../runtime/classes";
import { doubtAttributes } from "../runtime/possible-writes";
import { isException } from "../runtime/exceptions";
import type { Frame } from "../runtime/frame";
import { equal, undecided } from "../runtime/operators";
import { repr } from "../runtime/text";
import { creator, Receiver, unknownResult } from "./lifting";

OBJECT.define({
  __new__: fn((call) => new Instance(asClass(call.args[0]), call.span)),
  __init__: method((self, call) => {
    const cls = typeOf(self);
    const takesNone = cls.ownerOf("__init__") === OBJECT && cls.ownerOf("__new__") === OBJECT;
    const isAllRead = !cls.unreadBase && cls.mro.every((each) => each === OBJECT || !each.facts.isNative);
    const isGiven = call.args.length + call.keywords.size > 0;
    // A decorator that wasn't read may have added an `__init__`.
    if (takesNone && isAllRead && isGiven && !call.py.opaquelyDecorated.has(cls))
      throw call.mistake("takes no arguments");
    return null;
  }),
  __init_subclass__: classMethod(() => null),
  __eq__: method((self, { py, args: [other = null] }) => {
    if (plain(self) === self) return self === other || NOT_IMPLEMENTED;
    return equal(py, plain(self), plain(other)) ?? undecided({}, other);
  }),
  __str__: method((self, { py }) => (isScalar(plain(self)) ? py.str(plain(self)) : repr(py, self))),
  __setattr__: method(
    (self, { py, args: [name, value = null] }) => (storeAttribute(py, self, asString(name), value), null),
  ),
  __delattr__: method((self, { args: [name] }) => {
    if (isChangeable(self)) self.attributes.delete(asString(name));
    return null;
  }),
  __getattribute__: method((self, { py, args: [name] }) => {
    const found = ownAttribute(py, self, asString(name));
    if (found !== undefined) return found;
    const unread = unsupplied(typeOf(self), asString(name));
    if (!unread)
      throw new Raised(
        "AttributeError",
        `A value of type ${typeOf(self).name} has no attribute \`${asString(name)}\`.`,
      );
    return unread;
  }),
});

/** Undefined also where a property or another descriptor says that there is none. */
function attributeIfAny(py: Interpreter, owner: Value, name: string): Value | undefined {
  try {
    return py.findAttribute(owner, name);
  } catch (error) {
    if (error instanceof Raised && isException(py, error, "AttributeError")) return undefined;
    throw error;
  }
}

/** `type(value)`, or `type(name, bases, namespace)`, which the bases' metaclass takes over. */
function callType(call: Call): Value {
  const [value = null, bases] = call.args;
  if (bases !== undefined) {
    const metaclasses = call.py.iterate(bases).map((base) => (base instanceof Class ? base.metaclass : undefined));
    return instantiate(mostDerived(metaclasses) ?? TYPE, call);
  }
  return value instanceof Unknown && !isExactClass(value.cls)
    ? value.derive(call.site.text ?? value.text, { from: { owner: value, attribute: "__class__" } })
    : typeOf(value);
}

TYPE.define({
  __call__: method((cls, call) => (cls === TYPE ? callType(call) : instantiate(asClass(cls), call))),
  __new__: fn((call) => {
    const [metaclass, rest] = call.shift();
    return createClass(asClass(metaclass), rest);
  }),
  __subclasses__: method((_, call) => call.unknown("the subclasses of a class are not tracked")),
  mro: method((cls) => new List([...asClass(cls).mro])),
});

NONE_TYPE.define({ __new__: NO_OP });

FUNCTION.define({
  __get__: method((self, { args: [instance = null] }) => (instance === null ? self : new BoundMethod(self, instance))),
});

const accessor = Receiver.of((value) => value instanceof Property, "a property");

PROPERTY.define({
  __new__: fn((call) => {
    const [, getter = null, setter = null] = call.bind("cls", "fget?", "fset?", "fdel?", "doc?");
    return new Property(getter, setter);
  }),
  __get__: accessor.method((self, { py, args: [instance = null] }) =>
    instance === null ? self : py.call(self.getter, [instance]),
  ),
  getter: accessor.method((self, { args: [getter = null] }) => new Property(getter, self.setter, self.kind)),
  setter: accessor.method((self, { args: [setter = null] }) => new Property(self.getter, setter, self.kind)),
  deleter: accessor.method((self) => self),
  ...accessor.properties({ fget: (self) => self.getter, func: (self) => self.getter, fset: (self) => self.setter }),
});

const WRAPPED = Receiver.of((value) => value instanceof MethodWrapper, "a method").properties({
  __func__: (self) => self.callable,
});

CLASSMETHOD.define({
  ...WRAPPED,
  __new__: fn(({ args: [, callable = null] }) => new MethodWrapper("class", callable)),
});
STATICMETHOD.define({
  ...WRAPPED,
  __new__: creator(STATICMETHOD, ({ args: [callable = null] }) => new MethodWrapper("static", callable)),
});

function receiverIn(frame: Frame | undefined): Value | undefined {
  return frame?.kind === "comprehension" ? receiverIn(frame.parent) : frame?.self;
}

function namesOf(value: Value): string[] {
  const classes = value instanceof Module ? [] : (value instanceof Class ? value : typeOf(value)).mro;
  const holders = [value, ...classes].filter((each) => each instanceof Holder);
  return [...new Set(holders.flatMap((holder) => holder.attributes.names()))].sort();
}

export const OBJECT_FUNCTIONS: Members = {
  super: fn((call) => {
    const [after = call.site.frame?.enclosingClass, self = receiverIn(call.site.frame)] = call.args;
    if (after instanceof Unknown) return after.derive("super()");
    if (!(after instanceof Class) || self === undefined)
      throw new Undecidable("the class that `super()` starts from is not known");
    return new Super(after, self);
  }),
  isinstance: fn(
    (call) => call.py.isInstance(...call.bind("obj", "class_or_tuple")) ?? undecided(call.site, ...call.args),
  ),
  issubclass: fn((call) => {
    const [cls, base] = call.bind("cls", "class_or_tuple");
    return (
      (cls instanceof Unknown ? undefined : call.py.isSubclass(asClass(cls), base)) ?? undecided(call.site, cls, base)
    );
  }),
  callable: fn((call) => {
    const cls = typeOf(call.bind("obj")[0]);
    return unknownResult(call, BOOL) ?? (cls === FUNCTION || cls.ownerOf("__call__") !== undefined);
  }),
  getattr: fn((call) => {
    const [owner, name, fallback] = call.bind("object", "name", "default?");
    if (name instanceof Unknown) return name.derive(call.site.text ?? name.text);
    const patched = patchedAttribute(call.py, owner, asString(name));
    if (patched !== undefined) return patched;
    const found =
      fallback === undefined
        ? call.py.getAttribute(owner, asString(name))
        : attributeIfAny(call.py, owner, asString(name));
    return found === undefined ? (fallback ?? null) : found;
  }),
  hasattr: fn((call) => {
    const [owner, name] = call.bind("obj", "name");
    if (name instanceof Unknown) return undecided(call.site, name);
    const isStated =
      (owner instanceof Holder && owner.attributes.has(asString(name))) ||
      (owner instanceof Class ? owner : typeOf(owner)).ownerOf(asString(name));
    const found = attributeIfAny(call.py, owner, asString(name));
    const isDoubtful =
      found instanceof Unknown
        ? (found.facts.mayBeMissing ?? (!isStated && !(isScalar(owner) && found.facts.failed)))
        : owner instanceof Unknown && !isStated;
    return isDoubtful
      ? undecided(call.site, found ?? null, owner)
      : found !== undefined && (Boolean(isStated) || !(found instanceof Unknown));
  }),
  setattr: fn((call) => {
    const [owner, name, value] = call.bind("obj", "name", "value");
    if (name instanceof Unknown) doubtAttributes(owner, [assumed("attributeUnused", name.text)]);
    if (name instanceof Unknown && owner instanceof Module) owner.unreadNames ??= name;
    call.py.setAttribute(owner, asString(name), value);
    return null;
  }),
  delattr: fn(({ py, args: [owner = null, name] }) => (deleteAttribute(py, owner, asString(name)), null)),
  vars: fn((call) => call.py.getAttribute(call.bind("object")[0], "__dict__")),
  dir: fn(
    (call) =>
      unknownResult(call) ??
      new List(call.args[0] === undefined ? (call.site.frame?.locals.names().sort() ?? []) : namesOf(call.args[0])),
  ),
  globals: fn(({ py, site: { frame } }) => (frame ? py.getAttribute(frame.module, "__dict__") : new Dict())),
  locals: fn(({ py, site: { frame } }) =>
    frame?.kind === "module" ? py.getAttribute(frame.module, "__dict__") : new Dict(frame?.locals.entries()),
  ),
};
