import type { Expr } from "../orm/expressions/nodes";
import type { LookupDefinition, TransformDefinition } from "../orm/lookups/definition";
import type { Query } from "../orm/query/query";
import type { Member } from "../orm/schema/model";
import type { Value } from "../python";
import { Undecidable } from "../values/errors";

/** What models and fields ask of the areas that are built on them. */
interface Hooks {
  /** An expression object, such as an `F` or a `Q`. */
  expression: (value: Value) => Expr;
  lookupDefinition: (lookupClass: Value) => LookupDefinition;
  transformDefinition: (transformClass: Value) => TransformDefinition;
  query: (queryset: Value) => Query;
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
    query: unsupported("querysets"),
    readMember: unsupported("model instances"),
    writeMember: unsupported("model instances"),
  };
}
