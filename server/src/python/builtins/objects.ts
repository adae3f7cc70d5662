import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { Class, isExactClass, mostDerived } from "../objects/class";
import { Dict, List, Tuple } from "../objects/containers";
import { hashOfKey } from "../objects/hashes";
import { hasOwnHash, keyOf } from "../objects/keys";
import { asClass, asString, classMethod, fn, method, NO_OP, type Members } from "../objects/native";
import {
  BOOL,
  CLASSMETHOD,
  CONTEXT_MANAGER,
  FUNCTION,
  NONE_TYPE,
  OBJECT,
  PROPERTY,
  SET,
  STATICMETHOD,
  TYPE,
  typeOf,
} from "../objects/types";
import { BoundMethod, Holder, Instance, isScalar, MethodWrapper, NOT_IMPLEMENTED, plain } from "../objects/value";
import { Module, Property, Super, Unknown, type Value } from "../objects/value";
import {
  bind,
  deleteAttribute,
  patchedAttribute,
  ownAttribute,
  removeAttribute,
  storeAttribute,
  unsupplied,
} from "../runtime/attributes";
import { instantiate } from "../runtime/calls";
import { createClass } from "../runtime/classes";
import { doubtAttributes } from "../runtime/possible-writes";
import { isException } from "../runtime/exceptions";
import type { Frame } from "../runtime/frame";
import { isExact } from "../runtime/exactness";
import { equal, some, unary, undecided } from "../runtime/operators";
import { repr } from "../runtime/text";
import { creator, Receiver, unknownResult } from "./lifting";

/** Hashes and identities differ between processes, so they serve only to tell objects apart. */
function processValue(call: Call, make: () => bigint): Value {
  const { py, site, args } = call;
  if ((isExact(py) || py.evaluation.hashing > 0) && !args.some((each) => each instanceof Unknown)) return make();
  return py.host.insteadOf?.(site.name ?? "", call) ?? call.unknown(`\`${site.name ?? "hash"}()\` is never run`);
}

function hashOf(value: Value): bigint {
  const inner = plain(value);
  return typeof inner === "bigint" || typeof inner === "boolean" ? BigInt(inner) : hashOfKey(keyOf(value));
}

export const idOf = (value: Value): bigint => (isScalar(value) ? hashOfKey(keyOf(value)) : BigInt(value.id));

function hash(call: Call): Value {
  const [value] = call.bind("obj");
  const cls = typeOf(value);
  const isMutable = value instanceof List || value instanceof Dict || cls === SET;
  if (isMutable || cls.lookup("__hash__") === null) throw call.mistake(`can't hash a value of type ${cls.name}`);
  const own = value instanceof Instance ? value.hasher : undefined;
  return own ? call.py.call(own, [value]) : processValue(call, () => hashOf(value));
}

/** Lets a metaclass have its say, through `__instancecheck__` or `__subclasscheck__`. */
function checked(
  call: Call,
  hook: string,
  type: Value,
  usual: (type: Value) => boolean | undefined,
): boolean | undefined {
  const { py, args } = call;
  if (type instanceof Tuple) return some(type.items, (each) => checked(call, hook, each, usual));
  const own = type instanceof Class && !(args[0] instanceof Unknown) ? type.metaclass?.ownerOf(hook) : undefined;
  if (!own || own === TYPE) return usual(type);
  return py.truth(py.call(own.attributes.get(hook) ?? null, [type, args[0] ?? null]));
}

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
  __dir__: method((self) => new List(namesOf(self))),
  __eq__: method((self, { py, args: [other = null] }) => {
    if (plain(self) === self) return self === other || NOT_IMPLEMENTED;
    return equal(py, plain(self), plain(other)) ?? undecided({}, other);
  }),
  __str__: method((self, { py }) => (isScalar(plain(self)) ? py.str(plain(self)) : repr(py, self))),
  __setattr__: method(
    (self, { py, args: [name, value = null] }) => (storeAttribute(py, self, asString(name), value), null),
  ),
  __delattr__: method((self, { py, args: [name] }) => (removeAttribute(py, self, asString(name)), null)),
  __ne__: method((self, call) => {
    const same = call.py.apply(call.py.getAttribute(self, "__eq__"), call);
    return same === NOT_IMPLEMENTED ? same : unary(call.py, "not", same, call.site);
  }),
  __hash__: method((self, call) =>
    processValue(call, () => (self instanceof Instance && hasOwnHash(self) ? idOf(self) : hashOf(self))),
  ),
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
  __subclasses__: method((cls, call) =>
    call.py.modules.readsThrough
      ? new List([...(call.py.subclasses.get(asClass(cls))?.values() ?? [])])
      : call.unknown("the subclasses of a class are not tracked"),
  ),
  __subclasscheck__: method(
    (cls, { py, site, args: [other] }) => py.isSubclass(asClass(other), cls) ?? undecided(site),
  ),
  mro: method((cls) => new List([...asClass(cls).mro])),
});

NONE_TYPE.define({ __new__: NO_OP });

FUNCTION.define({
  __get__: method((self, { args: [instance = null] }) => (instance === null ? self : new BoundMethod(self, instance))),
});

const accessor = Receiver.of((value) => value instanceof Property, "a property");

PROPERTY.define({
  __new__: fn((call) => {
    const [, getter = null, setter = null, deleter = null] = call.bind("cls", "fget?", "fset?", "fdel?", "doc?");
    return new Property(getter, setter, "plain", deleter);
  }),
  __get__: accessor.method((self, { py, args: [instance = null] }) =>
    instance === null ? self : py.call(self.getter, [instance]),
  ),
  getter: accessor.method(
    (self, { args: [getter = null] }) => new Property(getter, self.setter, self.kind, self.deleter),
  ),
  setter: accessor.method(
    (self, { args: [setter = null] }) => new Property(self.getter, setter, self.kind, self.deleter),
  ),
  deleter: accessor.method(
    (self, { args: [deleter = null] }) => new Property(self.getter, self.setter, self.kind, deleter),
  ),
  __set__: accessor.method((self, { py, args }) => py.call(self.setter, args)),
  __set_name__: method(() => null),
  ...accessor.properties({
    fget: (self) => self.getter,
    func: (self) => self.getter,
    fset: (self) => self.setter,
    fdel: (self) => self.deleter,
  }),
});

const WRAPPED = Receiver.of((value) => value instanceof MethodWrapper, "a method").properties({
  __func__: (self) => self.callable,
  __wrapped__: (self) => self.callable,
});

const bindWrapped = method((self, { py, args: [instance = null, cls] }) =>
  bind(py, self, undefined, cls instanceof Class ? cls : typeOf(instance), ""),
);

CLASSMETHOD.define({
  ...WRAPPED,
  __get__: bindWrapped,
  __new__: fn(({ args: [, callable = null] }) => new MethodWrapper("class", callable)),
});
STATICMETHOD.define({
  ...WRAPPED,
  __get__: bindWrapped,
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

function statedNames({ py, args: [value] }: Call): List | undefined {
  if (!(value instanceof Instance) || !value.cls.overrides("__dir__") || !isExact(py)) return undefined;
  return new List(py.iterate(py.callMethod(value, "__dir__")).map(asString).sort());
}

export const OBJECT_FUNCTIONS: Members = {
  super: fn((call) => {
    const [after = call.site.frame?.enclosingClass, self = receiverIn(call.site.frame)] = call.args;
    if (after instanceof Unknown) return after.derive("super()");
    if (!(after instanceof Class) || self === undefined)
      throw new Undecidable("the class that `super()` starts from is not known");
    return new Super(after, self);
  }),
  hash: fn(hash),
  id: fn((call) => processValue(call, () => idOf(call.bind("obj")[0]))),
  isinstance: fn((call) => {
    const [value, type] = call.bind("obj", "class_or_tuple");
    const holds = checked(call, "__instancecheck__", type, (each) => call.py.isInstance(value, each));
    return holds ?? undecided(call.site, value, type);
  }),
  issubclass: fn((call) => {
    const [cls, base] = call.bind("cls", "class_or_tuple");
    return (
      (cls instanceof Unknown
        ? undefined
        : checked(call, "__subclasscheck__", base, (each) => call.py.isSubclass(asClass(cls), each))) ??
      undecided(call.site, cls, base)
    );
  }),
  callable: fn((call) => {
    const [value] = call.bind("obj");
    const cls = typeOf(value);
    return (
      (value instanceof Unknown ? unknownResult(call, BOOL) : undefined) ??
      (cls === FUNCTION || cls === CONTEXT_MANAGER || cls === STATICMETHOD || cls.ownerOf("__call__") !== undefined)
    );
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
      statedNames(call) ??
      new List(call.args[0] === undefined ? (call.site.frame?.locals.names().sort() ?? []) : namesOf(call.args[0])),
  ),
  globals: fn(({ py, site: { frame } }) => (frame ? py.getAttribute(frame.module, "__dict__") : new Dict())),
  locals: fn(({ py, site: { frame } }) =>
    frame?.kind === "module" ? py.getAttribute(frame.module, "__dict__") : new Dict(frame?.locals.entries()),
  ),
};
