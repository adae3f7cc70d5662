import { plain as plainOperand } from "../../../orm/expressions/build";
import type { Lookup } from "../../../orm/expressions/nodes";
import type { LookupDefinition } from "../../../orm/lookups/definition";
import { Class, Instance, type Members, unexpected, Unknown, type Value } from "../../../python";
import { Undecidable } from "../../../values/errors";
import type { Django } from "../../context";
import { evaluate } from "../custom/evaluation";
import { hasOwnMethod, make, read } from "../objects";
import { builtInClass, lookupClass } from "./classes";
import { classes, ownLookup, sides, untouched } from "./objects";
import { builtInPreparation } from "./preparation";
const definitions = new WeakMap<Class, LookupDefinition>();

export function classOfLookup(dj: Django, definition: LookupDefinition, name?: string): Class {
  const cls = classes(dj).get(definition) ?? builtInClass(dj, definition, name);
  classes(dj).set(definition, cls);
  return cls;
}

export function lookupClasses(dj: Django, named: Readonly<Record<string, LookupDefinition>>): Members {
  return Object.fromEntries(
    Object.entries(named).map(([name, definition]) => [name, classOfLookup(dj, definition, name)]),
  );
}

const constructs = (cls: Class): boolean =>
  ["__init__", "get_prep_lookup", "get_prep_lhs"].some((name) => hasOwnMethod(cls, name));

function construct(dj: Django, maker: Value, lookup: Lookup): Instance {
  const { lhs, rhs } = sides(dj, lookup);
  const made = dj.py.call(maker, [lhs, rhs]);
  if (!(made instanceof Instance)) throw unexpected(made, "a lookup");
  return made;
}

/**
 * A lookup with a constructor of its own is made afresh each time that it is written, since the aliases in its sides
 * change as queries nest. Its node keeps the right side as the user gave it.
 */
function constructedLookup(dj: Django, maker: Value, cls: Class): LookupDefinition {
  const findsNone = (lookup: Lookup): boolean =>
    evaluate(dj, undefined, () => read(dj, construct(dj, maker, lookup), "rhs") === null);
  return {
    ...ownLookup(dj, cls, (lookup) => construct(dj, maker, lookup)),
    prepare: (lookup) => (findsNone(lookup) ? plainOperand(null) : lookup.right),
  };
}

function registeredLookup(dj: Django, cls: Class): LookupDefinition {
  if (constructs(cls)) return constructedLookup(dj, cls, cls);
  const definition = ownLookup(dj, cls, (lookup) => make(cls, sides(dj, lookup), lookup.span));
  return { ...definition, prepare: builtInPreparation(dj, cls) };
}

/** What a lookup class, or whatever else `get_lookup` returned, does as the last step of a path. */
export function lookupDefinition(dj: Django, cls: Value): LookupDefinition {
  if (cls instanceof Unknown) throw new Undecidable(cls.reason);
  if (!(cls instanceof Class)) return constructedLookup(dj, cls, lookupClass(dj));
  const definition = untouched(cls) ?? definitions.get(cls) ?? { ...registeredLookup(dj, cls), span: cls.facts.span };
  definitions.set(cls, definition);
  classes(dj).set(definition, cls);
  return definition;
}
