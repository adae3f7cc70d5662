import { assumed } from "../objects/assumptions";
import { Class } from "../objects/class";
import { typeOf } from "../objects/types";
import { Unknown, UserFunction, type Value } from "../objects/value";
import type { Frame } from "../runtime/frame";
import type { Expression } from "../syntax/ast";

/** `self`, `cls` and an annotated parameter may be of a subclass. This is the class that they are taken for. */
function openClassOf(value: Value, node: Expression, frame: Frame): Class | undefined {
  const isReceiver = value === frame.py.survey?.outermost?.self && /^(self|cls)$/.test(frame.text(node));
  if (isReceiver) return value instanceof Class ? value : typeOf(value);
  return value instanceof Unknown && value.facts.parameter ? value.cls : undefined;
}

function isLeftToSubclasses(method: unknown): boolean {
  return method instanceof UserFunction && method.definition.body.at(-1)?.kind === "raise";
}

/** For `type(owner)`, and whatever else differs in every subclass. */
export function doubtClass(owner: Value, node: Expression, frame: Frame): void {
  const cls = openClassOf(owner, node, frame);
  const subclass = cls && frame.py.usages.subclassOf(cls);
  if (cls && subclass) frame.py.assume(assumed("notSubclass", frame.quote(node), cls.name, subclass));
}

/** For an attribute that a subclass, or a mixin that wasn't read, may have another value of. */
export function doubtOverrides(owner: Value, node: Expression, name: string, frame: Frame): void {
  const { py } = frame;
  const cls = openClassOf(owner, node, frame);
  if (!cls) return;
  if (name === "__class__" || py.host.isPerClass?.(cls, name)) doubtClass(owner, node, frame);
  const holder = cls.ownerOf(name);
  const stored = holder?.attributes.peek(name);
  // A blank on an instance is unknown in any case.
  const isOwn = owner instanceof Unknown && (owner.attributes.has(name) || stored === null);
  if (!holder || isOwn || isLeftToSubclasses(stored)) return;
  const subject = `\`${frame.text(node)}.${name}\``;
  const subclass = py.usages.subclassOf(cls, name);
  if (subclass !== undefined) py.assume(assumed("notOverridden", subject, cls.name, subclass));
  const mixin = cls.mro
    .slice(0, cls.mro.indexOf(holder))
    .flatMap(({ facts }) => facts.unreadBases ?? [])
    .find(({ facts: { imported } }) => imported !== undefined && !/^(django|typing)\./.test(imported));
  const isInheritable = stored instanceof UserFunction || !holder.facts.isNative;
  if (mixin && isInheritable) py.assume(assumed("notOverriddenByMixin", mixin.text, subject));
}
