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

/** The attributes that fetch rows along a model's relations, as a template or untyped code may read them. */
export function relationsOf(model: Model): (readonly [attribute: string, Operation])[] {
  const forward = [...model.fields, ...model.manyToMany].filter(({ relation }) => relation).map(({ name }) => name);
  // The other end may be a model of a package, such as the user.
  const ends = model.schema.models
    .filter((other) => other.appLabel !== model.appLabel)
    .flatMap(({ reverseRelations }) => reverseRelations.filter(({ field }) => field.model === model));
  const backward = [...model.reverseRelations, ...ends].map((each) => [each.model, each.accessor] as const);
  return [...forward.map((name) => [model, name] as const), ...backward].flatMap(([owner, name = ""]) => {
    const fetch = fetchOf(owner, name, true);
    return fetch ? [[name, fetch] as const] : [];
  });
}
