import type { Expr } from "../orm/expressions/nodes";
import type { LookupDefinition, TransformDefinition } from "../orm/lookups/definition";
import type { Selection } from "../orm/prefetch/prefetch";
import type { Member } from "../orm/schema/model";
import type { Call, Value } from "../python";
import { Undecidable } from "../values/errors";

/** What models and fields ask of the areas that are built on them. */
interface Hooks {
  /** An expression object, such as an `F` or a `Q`. */
  expression: (value: Value) => Expr;
  lookupDefinition: (lookupClass: Value) => LookupDefinition;
  transformDefinition: (transformClass: Value) => TransformDefinition;
  selection: (queryset: Value) => Selection;
  validateConstraint: (constraint: Value, call: Call) => Value;
  /** `instance` may be an unknown of the model's class. */
  readMember: (instance: Value, member: Member, attribute: string) => Value;
  writeMember: (instance: Value, member: Member, attribute: string, value: Value) => void;
}

function unsupported(what: string): () => never {
  return () => {
    throw new Undecidable(`${what} are not supported here`);
  };
}

export function unfilledHooks(): Hooks {
  return {
    expression: unsupported("expressions"),
    lookupDefinition: unsupported("lookups"),
    transformDefinition: unsupported("transforms"),
    selection: unsupported("querysets"),
    validateConstraint: unsupported("model instances"),
    readMember: unsupported("model instances"),
    writeMember: unsupported("model instances"),
  };
}
