import type { Adjustment } from "../../orm/operation";
import { Placeholder } from "../../orm/placeholder";
import type { Field } from "../../orm/schema/field";
import { Holder, Unknown, type Value } from "../../python";
import { originOf } from "./origin";

function isCellOf(term: Unknown, { provenance }: Placeholder, instance: Value): boolean {
  if (provenance.kind === "result") return provenance.operation === originOf(instance)?.source?.operation;
  return term.facts.from?.owner === instance;
}

/** Where a field's new value is worked out from an earlier one. With `instance`, that must be its own. */
export function adjustmentOf(field: Field, value: Value | undefined, instance?: Value): Adjustment[] {
  if (!(value instanceof Unknown)) return [];
  const { terms = [], span } = value.facts;
  for (const term of terms) {
    const { tag } = term.facts;
    if (tag instanceof Placeholder && tag.type === field && (instance === undefined || isCellOf(term, tag, instance)))
      return [{ field, read: tag, span }];
  }
  return [];
}

export function adjustmentsOf(instance: Value, fields: Iterable<Field>): Adjustment[] {
  if (!(instance instanceof Holder)) return [];
  return [...fields].flatMap((field) => adjustmentOf(field, instance.attributes.get(field.attname), instance));
}
