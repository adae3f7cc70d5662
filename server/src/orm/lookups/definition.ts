import type { Span } from "../../values/span";
import type { Connection, ProjectSettings } from "../connection";
import type { Expr, Lookup, Operand } from "../expressions/nodes";
import type { FieldType } from "../schema/field";
import type { Sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";

/** The last step of a filter's path, which compares: `gte`, `icontains`. */
export interface LookupDefinition {
  readonly name: string;
  /** Where a user's class is defined. */
  readonly span?: Span;
  /** The built-in lookup that a user's class extends. */
  readonly base?: LookupDefinition;
  /** What the left side becomes as the lookup is built, which GROUP BY sees too. */
  readonly subject?: (left: Expr) => Expr;
  /** Checks the right side, whose expressions are bound, and brings its values to the left side's type. Default: `coerced`. */
  readonly prepare?: (lookup: Lookup, settings: ProjectSettings) => Operand;
  /** `None` is a value to compare with, not another way to write `isnull`. */
  readonly takesNone?: boolean;
  /** The two sides, where writing the lookup once changes them for good. GROUP BY is written after SELECT. */
  readonly writtenSides?: (lookup: Lookup, connection: Connection) => readonly [Expr, Expr] | undefined;
  readonly write: (lookup: Lookup, writer: Writer) => Sql;
}

/** A step that changes the value: `year`, `lower`. */
export interface TransformDefinition {
  readonly name: string;
  readonly span?: Span;
  /** `subject` is bound, and so is the result. */
  readonly apply: (subject: Expr) => Expr;
}

/** Makes a transform of a name that nothing else has: a JSON key, an array index. */
export type OpenTransform = (name: string, type: FieldType) => TransformDefinition | undefined;

export type Registered = LookupDefinition | TransformDefinition;

/** By the name of the field class or the transform class that they are registered on. */
export type LookupTable = Readonly<Record<string, readonly (Registered | OpenTransform)[]>>;

export function isLookup(entry: Registered | undefined): entry is LookupDefinition {
  return entry !== undefined && "write" in entry;
}

export function isTransform(entry: Registered | undefined): entry is TransformDefinition {
  return entry !== undefined && "apply" in entry;
}
