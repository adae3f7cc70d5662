import type { Interpreter } from "../interpreter";
import { assumed, merge, NONE } from "../objects/assumptions";
import { SEARCH_STEPS } from "../objects/budget";
import type { Class } from "../objects/class";
import { type ParameterOrigin, Super, Unknown, type Value } from "../objects/value";
import { getItem } from "../runtime/items";
import type { Possibility } from "./usages";

/** How many other places are consulted about one unknown, and how far each is followed. */
const MAX_CONSULTED = 40;
const MAX_HOPS = 4;

/** The unknowns that one was computed from, step by step, and then itself. */
export function lineageOf(unknown: Unknown): Unknown[] {
  const lineage: Unknown[] = [];
  for (let each: Unknown | undefined = unknown; each; each = each.facts.from?.owner) lineage.push(each);
  return lineage.reverse();
}

function repeatStep(py: Interpreter, owner: Value, { facts: { from } }: Unknown): Value | undefined {
  if (from?.attribute !== undefined)
    return py.getAttribute(from.after ? new Super(from.after, owner) : owner, from.attribute);
  if (from?.call) return py.apply(owner, from.call);
  if (from?.index !== undefined) return getItem(py, owner, from.index);
  const { items, more } = py.contents(owner);
  return more ?? items[0];
}

/** What the last of the steps gives, if what they start from is the possibility. Its effects are dropped. */
export function replayed(py: Interpreter, start: Possibility, steps: readonly Unknown[]): Possibility | undefined {
  return py.apart(() => {
    py.assume(...start.assumptions);
    return steps.reduce<Value | undefined>(
      (owner, step) => (owner === undefined ? owner : repeatStep(py, owner, step)),
      start.value,
    );
  });
}

/** What other code says about the unknown itself. */
function* directPossibilities(py: Interpreter, unknown: Unknown): Generator<Possibility> {
  const { parameter, from, isReceiver, cls } = unknown.facts;
  if (parameter) yield* py.usages.arguments(parameter);
  if (from?.owner.cls && from.attribute !== undefined) yield* py.usages.assignments(from.owner.cls, from.attribute);
  if (isReceiver && cls) yield* py.usages.instances(cls);
  for (const subclass of isReceiver && cls ? py.usages.subclasses(cls) : []) {
    yield {
      value: py.unknownOf(subclass, unknown),
      assumptions: [assumed("subclassInstance", unknown.text, subclass.name)],
    };
  }
}

/**
 * What an unknown may be, by what callers pass, methods assign and subclasses define: the nearest evidence first.
 * Those that are still unknown are given too, since their names may say more.
 */
export function* possibilitiesOf(py: Interpreter, unknown: Unknown): Generator<Possibility> {
  const pending = [{ value: unknown, assumptions: NONE, hops: 0 }];
  const limit = py.spent + SEARCH_STEPS;
  let consulted = 0;
  for (const { value, assumptions, hops } of pending) {
    const lineage = lineageOf(value);
    for (const [at, ancestor] of [...lineage.entries()].reverse()) {
      for (const possibility of directPossibilities(py, ancestor)) {
        const found = replayed(
          py,
          { ...possibility, assumptions: merge(assumptions, possibility.assumptions) },
          lineage.slice(at + 1),
        );
        if (found) yield found;
        if (found?.value instanceof Unknown && hops < MAX_HOPS)
          pending.push({ ...found, value: found.value, hops: hops + 1 });
        if (++consulted >= MAX_CONSULTED || py.spent > limit) return;
      }
    }
  }
}

/** Whether a value says enough to be worth trying. `None` and flags would only steer the code away from its queries. */
function isWorthTrying(value: Value): boolean {
  if (value instanceof Unknown) return value.cls !== undefined && !value.cls.facts.isFrozen;
  return value !== null && typeof value !== "boolean";
}

/** Values to try for a parameter, or for `self`. */
export function examplesOf(py: Interpreter, unknown: Unknown): readonly Possibility[] {
  const { examples } = py.usages;
  const key = unknown.facts.parameter?.parameter ?? unknown.cls ?? unknown;
  const found = examples.get(key) ?? [...possibilitiesOf(py, unknown)].filter(({ value }) => isWorthTrying(value));
  examples.set(key, found);
  return found;
}

/**
 * The classes whose bodies name a function or its class, such as a filter set that is given a callback, or an admin
 * that lists a filter.
 */
export function classesNaming(py: Interpreter, { definition, source, owner }: ParameterOrigin): Class[] {
  return [...py.usages.classesNaming(owner?.name ?? definition.name, source.path, owner !== undefined)];
}
