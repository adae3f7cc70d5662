import type { Lookup } from "../../../orm/expressions/nodes";
import type { LookupDefinition } from "../../../orm/lookups/definition";
import { type Class, type Instance, plain, type Value } from "../../../python";
import { Undecidable } from "../../../values/errors";
import { type Django, perProject } from "../../context";
import { fromExpr, fromOperand } from "../convert";
import { callSqlMethod, hasOwnSql } from "../custom/compiler";
import { evaluate } from "../custom/evaluation";
import { assign, copyOf, nearest } from "../objects";

/** The definition that each of Django's lookup classes stands for. */
export const BUILT_IN = new WeakMap<Class, LookupDefinition>();

export const classes = perProject(() => new WeakMap<LookupDefinition, Class>());

export function sides(dj: Django, { left, right }: Lookup): { lhs: Value; rhs: Value } {
  return { lhs: fromExpr(dj.py, left), rhs: fromOperand(dj, right) };
}

export function ownLookup(dj: Django, cls: Class, objectFor: (lookup: Lookup) => Instance): LookupDefinition {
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

export function untouched(cls: Class): LookupDefinition | undefined {
  return hasOwnSql(cls) ? undefined : BUILT_IN.get(cls);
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
