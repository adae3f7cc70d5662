import { modelBeyond } from "../../../django";
import type { Field } from "../../../orm/schema/field";

/** The attribute by which the rows at the far end of a relation reach its own. Undefined where that end is not known. */
export function accessorBack(relation: Field): string | undefined {
  return modelBeyond(relation)?.reverseRelations.find(({ field }) => field === relation)?.accessor;
}
