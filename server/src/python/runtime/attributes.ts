import { Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import { AttributeDict } from "../objects/attribute-dict";
import { Class, isExactClass } from "../objects/class";
import { Dict, Tuple } from "../objects/containers";
import { undoLog } from "../objects/journal";
import { Deferred } from "../objects/namespace";
import { mayHaveSpecial } from "../objects/real-names";
import { BYTES, MODULE, OBJECT, STR, typeOf } from "../objects/types";
import { BoundMethod, Holder, Instance, MethodWrapper, Module, NativeFunction, Property } from "../objects/value";
import { Super, TypeAlias, Unknown, UserFunction, type Value } from "../objects/value";
import { isException } from "./exceptions";
import { functionAttribute } from "./function-attributes";
import { isExact } from "./exactness";

/** What a class attribute gives when read through `instance`, or through the class where that is undefined. */
export function bind(py: Interpreter, attribute: Value, instance: Value | undefined, cls: Class, name: string): Value {
  if (attribute instanceof UserFunction || (attribute instanceof NativeFunction && attribute.binds)) {
    return instance === undefined ? attribute : new BoundMethod(attribute, instance);
  }
  if (attribute instanceof MethodWrapper) {
    if (attribute.kind === "static") return attribute.callable;
    if (attribute.callable instanceof Property) return py.call(attribute.callable.getter, [cls]);
    return new BoundMethod(attribute.callable, cls);
  }
  if (attribute instanceof Property) {
    if (attribute.kind === "class") return py.call(attribute.getter, [cls]);
    if (instance === undefined) return attribute;
    const value = py.call(attribute.getter, [instance]);
    if (attribute.kind === "cached" && instance instanceof Holder) instance.attributes.set(name, value);
    return value;
  }
  const get =
    attribute instanceof Instance
      ? attribute.cls.lookup("__get__")
      : attribute instanceof Class
        ? attribute.metaclass?.lookup("__get__")
        : undefined;
  return get === undefined ? attribute : py.call(get, [attribute, instance ?? null, cls]);
}

/** A method such as `__len__`, which Python looks up on the class alone. */
export function specialMethod(py: Interpreter, value: Value, name: string): Value | undefined {
  const cls = typeOf(value);
  const found = cls.lookup(name);
  return found === undefined || found === null ? undefined : bind(py, found, value, cls, name);
}

function isDataDescriptor(attribute: Value | undefined): attribute is Property | Instance {
  if (attribute instanceof Property) return attribute.kind === "plain";
  return attribute instanceof Instance && attribute.cls.ownerOf("__set__") !== undefined;
}

export function getAttribute(py: Interpreter, owner: Value, name: string): Value {
  const found = findAttribute(py, owner, name);
  if (found !== undefined) return found;
  const described = owner instanceof Class ? `The class ${owner.name}` : `A value of type ${typeOf(owner).name}`;
  const subject = owner instanceof Module ? `The module ${owner.name}` : described;
  throw new Raised("AttributeError", `${subject} has no attribute \`${name}\`.`);
}

/** Undefined only where the attribute surely doesn't exist. */
export function findAttribute(py: Interpreter, owner: Value, name: string): Value | undefined {
  if (owner instanceof Instance) return foundOrSupplied(py, owner, name, instanceAttribute(py, owner, name));
  if (owner instanceof Module) return py.modules.attributeOf(owner, name);
  if (owner instanceof Super) return superAttribute(py, owner, name);
  if (owner instanceof TypeAlias && owner.origin !== undefined) return findAttribute(py, owner.origin, name);
  if (owner instanceof BoundMethod) {
    if (name === "__func__" || name === "__call__") return name === "__func__" ? owner.callable : owner;
    return name === "__self__" ? owner.self : findAttribute(py, owner.callable, name);
  }
  if (owner instanceof Unknown) {
    const { unlessNone } = owner.facts;
    return unlessNone ? findAttribute(py, unlessNone, name) : unknownAttribute(py, owner, name);
  }
  const found = owner instanceof Class ? classAttribute(py, owner, name) : instanceAttribute(py, owner, name);
  return foundOrSupplied(py, owner, name, found);
}

/** What built-in values are asked for, to find out what they are. */
function isSurelyAbsent(py: Interpreter, owner: Value, name: string): boolean {
  // Elsewhere, a decorator that wasn't read may have marked a function.
  if (owner instanceof UserFunction) return name !== "__closure__" && isExact(py);
  if (owner instanceof NativeFunction) return !/^__((qual)?name|module|code)__$/.test(name) && isExact(py);
  const cls = owner instanceof Class ? owner : typeOf(owner);
  if (!name.startsWith("__") || cls.unreadBase) return false;
  if (cls.mro.some((each) => each.facts.isPartial && mayHaveSpecial(each.name, name))) return false;
  if (cls === MODULE && name === "__getitem__") return isExact(py);
  if (name === "__iter__" && (cls.extends(STR) || cls.extends(BYTES))) return false;
  return isExact(py) && cls.mro.every(({ facts }) => !facts.isPartial || (facts.isFrozen && facts.realNames));
}

function foundOrSupplied(py: Interpreter, owner: Value, name: string, found: Value | undefined): Value | undefined {
  if (found !== undefined) return found;
  const fallback = dynamicAttribute(py, owner, name);
  if (fallback !== undefined || isSurelyAbsent(py, owner, name)) return fallback;
  return owner instanceof Class ? unsupplied(owner, name) : unsupplied(typeOf(owner), name);
}

/** What `object.__getattribute__` finds. */
export function ownAttribute(py: Interpreter, owner: Value, name: string): Value | undefined {
  const cls = typeOf(owner);
  const inherited = cls.lookup(name);
  if (owner instanceof Holder && owner.attributes.has(name)) {
    const reads = inherited instanceof Instance ? inherited.cls.ownerOf("__get__") : true;
    if (!isDataDescriptor(inherited) || !reads) return owner.attributes.get(name);
  }
  if (inherited !== undefined) return bind(py, inherited, owner, cls, name);
  if (name === "__class__") return cls;
  if (name === "__dict__" && owner instanceof Holder)
    return isChangeable(owner) ? new AttributeDict(owner) : new Dict(attributesOf(owner));
  if (owner instanceof UserFunction)
    return name === "__doc__" && !isExact(py) ? null : functionAttribute(py, owner, name);
  if (owner instanceof NativeFunction && (name === "__name__" || name === "__call__"))
    return name === "__name__" ? owner.name : owner;
  return name === "__doc__" ? ((owner instanceof Class ? owner : cls).facts.doc ?? null) : undefined;
}

function instanceAttribute(py: Interpreter, owner: Value, name: string): Value | undefined {
  if (!(owner instanceof Instance)) return ownAttribute(py, owner, name);
  if (owner.cls.overrides("__getattribute__")) return dynamicAttribute(py, owner, name, "__getattribute__");
  try {
    return ownAttribute(py, owner, name);
  } catch (error) {
    if (owner.cls.overrides("__getattr__") && isException(py, error, "AttributeError")) return undefined;
    throw error;
  }
}

const attributesOf = (holder: Holder): [string, Value][] => holder.attributes.entries();

function dynamicAttribute(py: Interpreter, owner: Value, name: string, method = "__getattr__"): Value | undefined {
  const hook = specialMethod(py, owner, method);
  try {
    return hook === undefined ? undefined : py.call(hook, [name]);
  } catch (error) {
    if (error instanceof Raised && isException(py, error, "AttributeError")) return undefined;
    throw error;
  }
}

/** Special names that packages ask objects about, and that no class of Python's or of the ORM has. */
const CONVENTIONS = /^__(html|wrapped|signature|cast|json)__$/;

/** An attribute that may come from code that wasn't read. */
export function unsupplied(cls: Class, name: string): Unknown | undefined {
  const text = `${cls.name}.${name}`;
  const unread = cls.unreadBase;
  if (unread) return new Unknown(text, `\`${name}\` may come from \`${unread.text}\`, and ${unread.reason}`);
  const mayHave = ({ realNames, hasOnlyRealNames }: Class["facts"]): boolean =>
    name.startsWith("__") && !hasOnlyRealNames ? !CONVENTIONS.test(name) : (realNames?.has(name) ?? true);
  const partial = cls.mro.find(({ facts }) => facts.isPartial && mayHave(facts));
  return partial && new Unknown(text, `\`${partial.name}.${name}\` is not supported`, { failed: true });
}

function classAttribute(py: Interpreter, cls: Class, name: string): Value | undefined {
  if (name === "__name__" || name === "__qualname__") {
    const given = cls.attributes.peek(name);
    return typeof given === "string" ? given : cls.name;
  }
  if (name === "__dict__") return ownAttribute(py, cls, name);
  if (name === "__doc__" && !cls.attributes.has(name)) return cls.facts.doc ?? null;
  if (name === "__base__") return cls.bases[0] ?? null;
  if (name === "__mro__" || name === "__bases__") return new Tuple([...(name === "__mro__" ? cls.mro : cls.bases)]);
  if (name === "__module__") {
    const given = cls.attributes.peek(name);
    return typeof given === "string" ? given : (cls.facts.module ?? "builtins");
  }
  if (name === "__class__") return typeOf(cls);
  const fromMetaclass = cls.metaclass?.lookup(name);
  const found = isDataDescriptor(fromMetaclass) ? undefined : cls.lookup(name);
  // An enumeration that wasn't read turns its constants into members.
  const unread = found !== undefined && !(found instanceof Holder) ? cls.unreadBase : undefined;
  if (unread && /Enum|Choices/.test(unread.text)) return unread.derive(`${cls.name}.${name}`);
  return found === undefined ? ownAttribute(py, cls, name) : bind(py, found, undefined, cls, name);
}

function superAttribute(py: Interpreter, { after, self }: Super, name: string): Value | undefined {
  const isClassLevel = self instanceof Class && self.extends(after);
  const cls = isClassLevel ? self : typeOf(self).extends(after) ? typeOf(self) : after;
  const owner = cls.mro.slice(cls.mro.indexOf(after) + 1).find((each) => each.attributes.has(name));
  // An unread base comes before `object`, and may take arguments that `object` refuses.
  if (owner && !(owner === OBJECT && cls.unreadBase && name === "__init__")) {
    return bind(py, owner.attributes.get(name) ?? null, isClassLevel ? undefined : self, cls, name);
  }
  const inherited = py.host.unreadMethod?.(cls, self, name);
  if (inherited !== undefined || !(self instanceof Unknown)) return inherited ?? unsupplied(cls, name);
  const reason = unsupplied(cls, name)?.reason ?? `\`${name}\` comes from a class that ${after.name} is mixed with`;
  // In a subclass, the same `super()` may find it.
  return new Unknown(`super().${name}`, reason, { from: { owner: self, attribute: name, after } });
}

/** What the class of an unknown instance says about an attribute, unless that is only a blank to be filled in. */
function statedAttribute(py: Interpreter, owner: Unknown, cls: Class, name: string): Value | undefined {
  const holder = cls.ownerOf(name);
  const stored = holder?.attributes.peek(name);
  const isField = holder?.attributes.has("__dataclass_fields__") && holder.facts.annotated?.(name, owner) !== undefined;
  if (stored === null || isField || (name === "__class__" && !isExactClass(cls))) return undefined;
  const found = ownAttribute(py, owner, name);
  const isPlain = found !== undefined && (stored === found || stored instanceof Deferred);
  if (isPlain && cls.mro.some((each) => each.facts.assignments?.(name))) {
    py.assume(assumed("classValueKept", owner.text, name));
  }
  return found;
}

/** The methods that give the values of an unknown mapping. */
function methodOfMapping(owner: Unknown, entry: Unknown, name: string): NativeFunction | undefined {
  if (name === "get" || name === "pop")
    return new NativeFunction(({ site }) => entry.with({ isPresent: false }, site.text));
  const item = name === "values" ? entry : new Tuple([owner.facts.item ?? owner.derive(`${owner.text}'s key`), entry]);
  return name === "values" || name === "items"
    ? new NativeFunction(({ site }) => owner.derive(site.text ?? owner.text, { item }))
    : undefined;
}

function unknownAttribute(py: Interpreter, owner: Unknown, name: string): Value {
  const { cls, imported } = owner.facts;
  const found = owner.attributes.has(name)
    ? ownAttribute(py, owner, name)
    : cls && statedAttribute(py, owner, cls, name);
  if (found !== undefined) return found;
  const mappingMethod =
    owner.facts.entry instanceof Unknown ? methodOfMapping(owner, owner.facts.entry, name) : undefined;
  if (mappingMethod) return mappingMethod;
  const facts = { from: { owner, attribute: name }, imported: imported && `${imported}.${name}` };
  const unknown = owner.derive(`${owner.text}.${name}`, facts);
  for (const {
    facts: { annotated },
  } of cls?.mro ?? []) {
    const typed = annotated?.(name, unknown);
    if (typed !== undefined && typed !== unknown) return typed;
  }
  const supplied = py.host.unknownAttribute?.(owner, name, unknown);
  if (supplied !== undefined) return supplied;
  const dynamic = cls?.ownerOf("__getattr__")?.facts.isNative ? dynamicAttribute(py, owner, name) : undefined;
  return dynamic === undefined ? unknown : dynamic;
}

/** Built-in classes are shared between projects. */
export function isChangeable(owner: Value): owner is Holder {
  return owner instanceof Holder && !(owner instanceof Class && owner.facts.isFrozen);
}

export function setAttribute(py: Interpreter, owner: Value, name: string, value: Value): void {
  const hook = typeOf(owner).ownerOf("__setattr__");
  if (hook && hook !== OBJECT) py.call(hook.attributes.get("__setattr__") ?? null, [owner, name, value]);
  else storeAttribute(py, owner, name, value);
}

function isReadOnly(py: Interpreter, found: Value | undefined): boolean {
  return found instanceof Property && found.kind === "plain" && found.getter instanceof UserFunction && isExact(py);
}

/** What `object.__setattr__` does. */
export function storeAttribute(py: Interpreter, owner: Value, name: string, value: Value): void {
  const descriptor = typeOf(owner).lookup(name);
  if (descriptor instanceof Property && descriptor.setter !== null) py.call(descriptor.setter, [owner, value]);
  else if (descriptor instanceof Instance && isDataDescriptor(descriptor))
    py.callMethod(descriptor, "__set__", [owner, value]);
  else if (isReadOnly(py, descriptor) && name !== "__class__")
    throw new Raised("AttributeError", `The property \`${name}\` can't be set.`);
  else if (name === "__dict__" && isChangeable(owner) && value instanceof Dict) {
    const [entries, own] = [value.entries(), new AttributeDict(owner)];
    own.clear();
    for (const entry of entries) own.set(...entry);
  } else if (name === "__class__" && owner instanceof Instance && value instanceof Class) {
    const before = owner.cls;
    undoLog(owner.born)?.push(() => (owner.cls = before));
    owner.cls = value;
  } else if (isChangeable(owner)) {
    if (owner instanceof Module) py.replacements.note(owner, name);
    owner.attributes.set(name, value);
    if (owner instanceof Instance) owner.assigned?.(name);
  } else throw new Undecidable(`\`${name}\` can't be set on a value of type ${typeOf(owner).name}`);
}

export function deleteAttribute(py: Interpreter, owner: Value, name: string): void {
  const hook = typeOf(owner).ownerOf("__delattr__");
  if (hook && hook !== OBJECT) py.call(hook.attributes.get("__delattr__") ?? null, [owner, name]);
  else removeAttribute(py, owner, name);
}

/** What `object.__delattr__` does. */
export function removeAttribute(py: Interpreter, owner: Value, name: string): void {
  const descriptor = typeOf(owner).lookup(name);
  if (descriptor instanceof Property && descriptor.deleter !== null) py.call(descriptor.deleter, [owner]);
  else if (descriptor instanceof Instance && descriptor.cls.ownerOf("__delete__"))
    py.callMethod(descriptor, "__delete__", [owner]);
  else if (
    py.tracer &&
    owner instanceof Instance &&
    !owner.attributes.has(name) &&
    !owner.payloads &&
    !owner.cls.unreadBase
  )
    throw new Raised("AttributeError", `There is no attribute \`${name}\` to delete.`);
  else if (isChangeable(owner)) owner.attributes.delete(name);
}

/** What a test has put in the place of a module's attribute for a while. */
export function patchedAttribute({ tracer }: Interpreter, owner: Value, name: string): Value | undefined {
  return owner instanceof Module ? tracer?.patches.get(owner.attributes, name) : undefined;
}
