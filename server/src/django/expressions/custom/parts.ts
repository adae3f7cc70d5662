import { type Instance, List, Sequence, type Value } from "../../../python";
import { Undecidable } from "../../../values/errors";
import type { Django } from "../../context";
import { isExpression } from "../convert";
import { hasOwnMethod } from "../objects";

/** Visits each expression that an object holds in an attribute, alone or in a list. */
function replaceHeld(self: Instance, change: (part: Value) => Value): void {
  const replaced = (value: Value): Value => (isExpression(value) ? change(value) : value);
  for (const [name, value] of self.attributes.entries()) {
    if (value instanceof Sequence && value.items.some(isExpression)) {
      self.attributes.set(name, new List(value.items.map(replaced)));
    } else if (isExpression(value)) self.attributes.set(name, change(value));
  }
}

const listsParts = ({ cls }: Instance): boolean => hasOwnMethod(cls, "get_source_expressions");

/** The expressions inside one of the project's own. A class that doesn't list them has bound them itself. */
export function ownParts(dj: Django, self: Instance): readonly Value[] {
  if (listsParts(self)) {
    const parts = dj.py.iterate(dj.py.callMethod(self, "get_source_expressions"));
    return parts.filter((part) => part !== null);
  }
  const held: Value[] = [];
  if (hasOwnMethod(self.cls, "resolve_expression")) replaceHeld(self, (part) => (held.push(part), part));
  return held;
}

/** Puts the bound parts where `ownParts` found them. */
export function setOwnParts(dj: Django, self: Instance, bound: readonly Value[]): void {
  const pending = [...bound];
  const next = (): Value => {
    const part = pending.shift();
    if (part === undefined) throw new Undecidable(`the parts of a ${self.cls.name} change from one look to the next`);
    return part;
  };
  if (bound.length === 0) return;
  if (!listsParts(self)) {
    replaceHeld(self, next);
    return;
  }
  const parts = dj.py.iterate(dj.py.callMethod(self, "get_source_expressions"));
  dj.py.callMethod(self, "set_source_expressions", [new List(parts.map((part) => (part === null ? null : next())))]);
}
