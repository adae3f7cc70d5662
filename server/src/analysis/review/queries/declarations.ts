import { type Django, modelOf, subjectOf } from "../../../django";
import { defaultSelection } from "../../../orm/fetch/conditions";
import { fetchAll } from "../../../orm/fetch/reads";
import type { Operation } from "../../../orm/operation";
import type { Model } from "../../../orm/schema/model";
import type { Class } from "../../../python";

/** By the names of a class's bases, whether or not those could be read. */
const WRITES = [
  ["INSERT INTO", /ModelForm|ModelSerializer|CreateView|Create\w*(APIView|Mixin)|\bModelViewSet|ModelAdmin|Inline\b/],
  ["UPDATE", /ModelForm|ModelSerializer|UpdateView|Update\w*(APIView|Mixin)|\bModelViewSet|ModelAdmin|Inline\b/],
  ["DELETE FROM", /DeleteView|Destroy\w*(APIView|Mixin)|\bModelViewSet|ModelAdmin|Inline\b/],
] as const;
const READS = /(List|Detail|Update|Delete|Filter|Archive\w*)View|ModelAdmin|Inline\b/;

/** What Django does for a view, an admin, a form or a serializer that names its model. */
export interface Declaration {
  /** The rows that it narrows, counts and pages. */
  readonly rows?: Operation;
  /** How the statements start with which it writes. */
  readonly sketches: readonly string[];
}

function registeredModel(django: Django, cls: Class, decorators: readonly string[]): Model | undefined {
  const [, name] = /\bregister\(\s*(?:[\w.]+\.)?(\w+)/.exec(decorators.join("\n")) ?? [];
  const named = django.schema.models.filter((model) => model.name === name);
  return named.find(({ appLabel }) => cls.facts.module?.split(".").includes(appLabel)) ?? named[0];
}

export function declarationOf(django: Django, cls: Class, decorators: readonly string[]): Declaration | undefined {
  const bases = cls.mro
    .slice(1)
    .map(({ name }) => name)
    .concat(cls.mro.flatMap(({ facts }) => facts.unreadBases?.map(({ text }) => text) ?? []))
    .join(" ");
  const verbs = WRITES.filter(([, sign]) => sign.test(bases)).map(([verb]) => verb);
  // A `queryset` is a query of its own.
  const reads = READS.test(bases) && !cls.overrides("queryset");
  if (modelOf(django, cls) || (!reads && verbs.length === 0)) return undefined;
  const model = subjectOf(django, cls) ?? registeredModel(django, cls, decorators);
  if (!model) return undefined;
  const rows: Operation = { database: "default", steps: (connection) => fetchAll(defaultSelection(model), connection) };
  return { rows: reads ? rows : undefined, sketches: verbs.map((verb) => `${verb} "${model.table}" …`) };
}
