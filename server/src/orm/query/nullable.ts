import type { Field } from "../schema/field";
import { type FieldKind, isA } from "../schema/field-kinds";

const TAKES_BLANKS: readonly FieldKind[] = [
  "CharField",
  "TextField",
  "FileField",
  "FilePathField",
  "BinaryField",
  "GeneratedField",
  "CompositePrimaryKey",
];

/** Where the database takes an empty string for NULL, any field that allows one counts as nullable. */
export function isNullable(field: Field): boolean {
  if (field.null === true) return true;
  const takesBlanks = field.kind === "Field" || field.kind === "ForeignObject" || isA(field, ...TAKES_BLANKS);
  return takesBlanks && field.model.schema.settings.blankIsNull?.() === true;
}
