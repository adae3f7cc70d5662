import { type Django, modelOf } from "../../../django";
import { equals, matching } from "../../../orm/fetch/conditions";
import { fetchOne } from "../../../orm/fetch/reads";
import type { Operation } from "../../../orm/operation";
import { Placeholder } from "../../../orm/placeholder";
import { accessorNamed } from "../../../orm/prefetch/accessors";
import { targetField } from "../../../orm/schema/relations";
import { Unknown, type Value } from "../../../python";
import { baseSelection } from "../../../orm/fetch/conditions";

/**
 * The evaluator takes the relations of an instance that was handed in as loaded. Where a value is such a relation, this is
 * what reading it sends if it was not.
 */
export function possibleFetch(django: Django, value: Value | undefined, attribute: string): Operation | undefined {
  const from = value instanceof Unknown ? value.facts.from : undefined;
  const owner = from?.attribute === attribute && from.owner.cls ? modelOf(django, from.owner.cls) : undefined;
  const accessor = owner && accessorNamed(owner, attribute);
  if (accessor?.kind !== "forward" && accessor?.kind !== "reverseOne") return undefined;
  const { kind, field, model } = accessor;
  if (field.relation?.kind !== "foreignKey") return undefined;
  return {
    database: "default",
    steps(connection) {
      const { query, prefetches } = baseSelection(model);
      const key = equals(kind === "forward" ? targetField(field).name : field.attname, new Placeholder(attribute));
      return fetchOne({ query: matching(query, key), prefetches }, connection);
    },
  };
}
