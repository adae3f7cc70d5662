import { type FieldType, isField } from "../schema/field";
import { type FieldKind, parentKind } from "../schema/field-kinds";

export type ByClass<T> = Partial<Record<FieldKind, T>>;

/** The entry for a type's class, or for the nearest class that it extends. */
export function inherited<T>(table: ByClass<T>, type: FieldType): T | undefined {
  for (let kind: FieldKind | undefined = type.kind; kind; kind = parentKind(kind)) {
    if (table[kind] !== undefined) return table[kind];
  }
  return undefined;
}

/** How a message names a type, at the start of a sentence. */
export function subject(type: FieldType): string {
  return isField(type) ? `The ${type.kind} "${type.name}"` : `This ${type.kind}`;
}

const RANGE_ENDS: ByClass<FieldKind> = {
  IntegerRangeField: "IntegerField",
  BigIntegerRangeField: "BigIntegerField",
  DecimalRangeField: "DecimalField",
  DateRangeField: "DateField",
  DateTimeRangeField: "DateTimeField",
};

/** The type of a range field's two ends. */
export function rangeEndType(type: FieldType): FieldType {
  return { kind: RANGE_ENDS[type.kind] ?? "Field" };
}
