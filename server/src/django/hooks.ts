import type { Expr } from "../orm/expressions/nodes";
import type { LookupDefinition, TransformDefinition } from "../orm/lookups/definition";
import type { Selection } from "../orm/prefetch/lookup";
import type { Member, Model } from "../orm/schema/model";
import type { Call, Class, Instance, Value } from "../python";
import { Undecidable } from "../values/errors";
import type { ModelState } from "./models/state";

/** Joins model classes to the schema, when the registry finds that it is time. */
export interface ModelLinker {
  /** Whether code has changed the model since it was declared. */
  isStale: (state: ModelState) => boolean;
  declare: (state: ModelState) => Model;
  /** Gives the classes the attributes through which fields and relations are reached. */
  addAccessors: (linked: readonly Model[]) => void;
  addReverseAccessors: () => void;
  throughClass: (model: Model) => Class;
}

/** What each area asks of the areas that are built on it. */
interface Hooks {
  appConfigClass: () => Class;
  managerClass: () => Class;
  linker: ModelLinker;
  /** The node that an expression object stands for. */
  lowerExpression: (self: Instance) => Expr;
  /** The object that Python code is shown for a node. */
  showExpression: (node: Expr) => Instance;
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
  const models = unsupported("models");
  return {
    appConfigClass: unsupported("apps"),
    managerClass: unsupported("managers"),
    linker: {
      isStale: models,
      declare: models,
      addAccessors: models,
      addReverseAccessors: models,
      throughClass: models,
    },
    lowerExpression: unsupported("expressions"),
    showExpression: unsupported("expressions"),
    expression: unsupported("expressions"),
    lookupDefinition: unsupported("lookups"),
    transformDefinition: unsupported("transforms"),
    selection: unsupported("querysets"),
    validateConstraint: unsupported("model instances"),
    readMember: unsupported("model instances"),
    writeMember: unsupported("model instances"),
  };
}
