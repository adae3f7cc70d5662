import { type Django, modelOf } from "../../../django";
import { equals, matching } from "../../../orm/fetch/conditions";
import { fetchAll, fetchOne } from "../../../orm/fetch/reads";
import type { Operation } from "../../../orm/operation";
import { Placeholder } from "../../../orm/placeholder";
import { accessorNamed, holdsMany, managedSelection } from "../../../orm/prefetch/accessors";
import type { Model } from "../../../orm/schema/model";
import { targetField } from "../../../orm/schema/relations";
import { Unknown, type Value } from "../../../python";

/** What reading a relation of an instance sends, if it is not loaded. Undefined for a generic one. */
function fetchOf(owner: Model, attribute: string, wantsMany: boolean): Operation | undefined {
  const accessor = accessorNamed(owner, attribute);
  if (!accessor || accessor.kind === "generic" || (holdsMany(accessor) && !wantsMany)) return undefined;
  const { kind, field } = accessor;
  if (kind !== "manyToMany" && field.relation?.kind !== "foreignKey") return undefined;
  return {
    database: "default",
    steps(connection) {
      const { query, prefetches } = managedSelection(accessor);
      const path =
        accessor.kind === "manyToMany"
          ? accessor.backName
          : kind === "forward"
            ? targetField(field).name
            : field.attname;
      const selection = { query: matching(query, equals(path, new Placeholder(attribute))), prefetches };
      return holdsMany(accessor) ? fetchAll(selection, connection) : fetchOne(selection, connection);
    },
  };
}

/**
 * The evaluator takes the relations of an instance that was handed in as loaded. Where a value is such a relation, this is
 * what reading it sends if it was not.
 */
export function possibleFetch(django: Django, value: Value | undefined, attribute: string): Operation | undefined {
  const from = value instanceof Unknown ? value.facts.from : undefined;
  const owner = from?.attribute === attribute && from.owner.cls ? modelOf(django, from.owner.cls) : undefined;
  return owner && fetchOf(owner, attribute, false);
}

/** The attributes of a model's instances that fetch other rows, as a template may read them. */
export function relationsOf(model: Model): (readonly [attribute: string, Operation])[] {
  const forward = [...model.fields, ...model.manyToMany].filter(({ relation }) => relation).map(({ name }) => name);
  const names = new Set([...forward, ...model.reverseRelations.flatMap(({ accessor }) => accessor ?? [])]);
  return [...names].flatMap((name) => {
    const fetch = fetchOf(model, name, true);
    return fetch ? [[name, fetch] as const] : [];
  });
}
