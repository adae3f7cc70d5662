import type { Expr } from "../expressions/nodes";
import { isPath, type Query } from "../query/query";
import { isOrdered } from "../query/steps";
import type { Field } from "../schema/field";

function nameIn(key: string | Expr): string | undefined {
  if (typeof key === "string") return key.replace(/^-/, "");
  const subject = key.kind === "order" ? key.inner : key;
  return subject.kind === "name" ? subject.name : undefined;
}

/** `totally_ordered`: whether the ordering leaves no two rows tied. */
export function isTotallyOrdered(query: Query): boolean {
  const { model, ordering, usesMetaOrdering } = query;
  const stated = ordering.map((key) => (isPath(key) ? key.path : key));
  const names = (stated.length === 0 && usesMetaOrdering ? model.ordering : stated).flatMap((key) => nameIn(key) ?? []);
  // A relation's own name orders by the other model's ordering, not by the key.
  const fields = names.flatMap((name) =>
    [model.field(name) ?? []].flat().filter((field) => !field.relation || field.name !== name),
  );
  const constraints = (model.declaration.constraints ?? []).flatMap((each) =>
    each.kind === "unique" && !each.condition && each.fields.length > 0 ? [each.fields] : [],
  );
  const named = [...(model.declaration.uniqueTogether ?? []), ...constraints].map((set) =>
    set.flatMap((name) => model.field(name) ?? []),
  );
  const uniqueSets: (readonly Field[])[] = [
    model.keyFields,
    ...named,
    ...fields.filter((field) => field.unique ?? field.primaryKey).map((field) => [field]),
  ];
  const isCovered = (set: readonly Field[]): boolean => set.every((field) => !field.null && fields.includes(field));
  return isOrdered(query) && (names.includes("pk") || uniqueSets.some(isCovered));
}
