import { FIELD_KINDS, parentKind, type FieldKind } from "../../orm/schema/field-kinds";
import { method, nativeClass, type Class, type Members } from "../../python";
import { Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { construct } from "./construct";

const POSTGRES = /Array|HStore|Range/;

/** Libraries keep private attributes of their own on fields, and ask whether they are set. These are Django's. */
const PRIVATE =
  /^_(check|choices|clear|db_|default|description|error|get_|limit|primary|related_(query_)?name|unique|unregister|validators|verbose)/;

function mayHave(name: string): boolean {
  return !name.startsWith("_") || PRIVATE.test(name);
}

export function moduleOfKind(kind: FieldKind): string {
  if (kind === "GenericRelation" || kind === "GenericForeignKey") return "django.contrib.contenttypes.fields";
  if (kind.startsWith("Search")) return "django.contrib.postgres.search";
  return POSTGRES.test(kind) ? "django.contrib.postgres.fields" : "django.db.models";
}

const fieldClasses = perProject(() => {
  const byKind = new Map<FieldKind, Class>();
  let related: Class | undefined;
  const relatedField = (): Class => (related ??= nativeClass("django.db.models.RelatedField", [make("Field")]));
  const make = (kind: FieldKind): Class => {
    const known = byKind.get(kind);
    if (known) return known;
    const parent = parentKind(kind);
    const base = kind === "ForeignObject" || kind === "ManyToManyField" ? relatedField() : parent && make(parent);
    const __init__ = method((self, call) => construct(kind, self, call));
    const cls = nativeClass(
      `${moduleOfKind(kind)}.${kind}`,
      base ? [base] : [],
      { __init__ },
      { isPartial: true, realNames: { has: mayHave } },
    );
    byKind.set(kind, cls);
    return cls;
  };
  return { make, relatedField, kinds: new Map(FIELD_KINDS.map((kind) => [make(kind), kind])) };
});

export function fieldClass(dj: Django, kind: FieldKind): Class {
  return fieldClasses(dj).make(kind);
}

/** The base of Django's relations, which libraries extend for kinds of their own. */
export function relatedFieldClass(dj: Django): Class {
  return fieldClasses(dj).relatedField();
}

/** Only old migrations may make these fields, but libraries still list the classes in their tables. */
export function retiredFieldClasses(dj: Django, module: string, bases: Readonly<Record<string, FieldKind>>): Members {
  const classes = Object.entries(bases).map(([name, base]): [string, Class] => {
    const __init__ = method(() => {
      throw new Undecidable(`\`${name}\` is not supported`);
    });
    return [name, nativeClass(`${module}.${name}`, [fieldClass(dj, base)], { __init__ })];
  });
  return Object.fromEntries(classes);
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
