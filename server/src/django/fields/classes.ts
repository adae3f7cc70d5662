import { FIELD_KINDS, parentKind, type FieldKind } from "../../orm/schema/field-kinds";
import { method, nativeClass, type Class } from "../../python";
import { perProject, type Django } from "../context";
import { construct } from "./construct";

const POSTGRES = /Array|HStore|Range/;

export function moduleOfKind(kind: FieldKind): string {
  if (kind === "GenericRelation" || kind === "GenericForeignKey") return "django.contrib.contenttypes.fields";
  if (kind.startsWith("Search")) return "django.contrib.postgres.search";
  return POSTGRES.test(kind) ? "django.contrib.postgres.fields" : "django.db.models";
}

const fieldClasses = perProject(() => {
  const byKind = new Map<FieldKind, Class>();
  const make = (kind: FieldKind): Class => {
    const parent = parentKind(kind);
    const __init__ = method((self, call) => construct(kind, self, call));
    const name = `${moduleOfKind(kind)}.${kind}`;
    const cls = byKind.get(kind) ?? nativeClass(name, parent ? [make(parent)] : [], { __init__ }, { isPartial: true });
    byKind.set(kind, cls);
    return cls;
  };
  return { make, kinds: new Map(FIELD_KINDS.map((kind) => [make(kind), kind])), byKind };
});

export function fieldClass(dj: Django, kind: FieldKind): Class {
  const { byKind, make } = fieldClasses(dj);
  return byKind.get(kind) ?? make(kind);
}

/** The nearest built-in field class. */
export function kindOf(dj: Django, cls: Class): FieldKind | undefined {
  const { kinds } = fieldClasses(dj);
  const builtIn = cls.mro.find((each) => kinds.has(each));
  return builtIn && kinds.get(builtIn);
}

/** How `lineage` names a field class. */
export function classKey(cls: Class): string {
  return cls.facts.isNative && FIELD_KINDS.some((kind) => kind === cls.name) ? cls.name : cls.dottedName;
}
