import { plain as plainOperand } from "../../../orm/expressions/build";
import type { Lookup } from "../../../orm/expressions/nodes";
import type { LookupDefinition } from "../../../orm/lookups/definition";
import { Class, Instance, type Members, plain, unexpected, Unknown, type Value } from "../../../python";
import { Undecidable } from "../../../values/errors";
import { type Django, perProject } from "../../context";
import { callSqlMethod, hasOwnSql } from "../custom/compiler";
import { evaluate } from "../custom/evaluation";
import { assign, copyOf, hasOwnMethod, make, nearest, read } from "../objects";
import { fromExpr, fromOperand } from "../show";
import { builtInClass, lookupClass } from "./classes";
import { builtInPreparation } from "./preparation";

/** The definition that each of Django's lookup classes stands for. */
export const BUILT_IN = new WeakMap<Class, LookupDefinition>();

const classes = perProject(() => new WeakMap<LookupDefinition, Class>());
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

function sides(dj: Django, { left, right }: Lookup): { lhs: Value; rhs: Value } {
  return { lhs: fromExpr(dj.py, left), rhs: fromOperand(dj, right) };
}

function construct(dj: Django, maker: Value, lookup: Lookup): Instance {
  const { lhs, rhs } = sides(dj, lookup);
  const made = dj.py.call(maker, [lhs, rhs]);
  if (!(made instanceof Instance)) throw unexpected(made, "a lookup");
  return made;
}

function ownLookup(dj: Django, cls: Class, objectFor: (lookup: Lookup) => Instance): LookupDefinition {
  const name = plain(cls.lookup("lookup_name") ?? null);
  return {
    name: typeof name === "string" ? name : cls.name,
    base: nearest(cls, BUILT_IN),
    takesNone: dj.py.truth(cls.lookup("can_use_none_as_rhs") ?? false),
    write(lookup, writer) {
      const unread = cls.unreadBase;
      if (unread) throw new Undecidable(`${cls.name} extends \`${unread.text}\`, and ${unread.reason}`);
      const specific = `as_${writer.dialect.backend}`;
      return evaluate(dj, writer.connection, () => {
        const self = objectFor(lookup);
        return callSqlMethod(dj, self, self.cls.ownerOf(specific) ? specific : "as_sql", writer);
      });
    },
  };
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

function untouched(cls: Class): LookupDefinition | undefined {
  return hasOwnSql(cls) ? undefined : BUILT_IN.get(cls);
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

/** What a lookup object does as an expression. Its constructor has run already. */
export function objectDefinition(dj: Django, self: Instance): LookupDefinition {
  const builtIn = untouched(self.cls);
  if (builtIn) return builtIn;
  const origin = copyOf(self);
  const definition = ownLookup(dj, self.cls, (lookup) => assign(copyOf(origin), sides(dj, lookup)));
  classes(dj).set(definition, self.cls);
  return definition;
}
