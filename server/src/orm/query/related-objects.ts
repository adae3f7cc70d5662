import { Raised } from "../../values/errors";
import type { Operand } from "../expressions/nodes";
import type { Model } from "../schema/model";
import type { Hop } from "../schema/relations";

function areKin(given: Model, wanted: Model): boolean {
  return (
    given.concrete === wanted.concrete || given.ancestors.includes(wanted.concrete) || wanted.ancestors.includes(given)
  );
}

/** Raises when a relation is compared with objects, or a queryset, of a model that it doesn't lead to. */
export function refuseOtherModels(relation: Hop, operand: Operand): void {
  if (operand.kind === "items") {
    for (const item of operand.items) if (item.kind === "instance") refuseOtherModels(relation, item);
    return;
  }
  const isRows = operand.kind === "subquery" && operand.form === "queryset" && !operand.query.selection.isListed;
  const given = isRows ? operand.query.model : operand.kind === "instance" && operand.model;
  if (!given || areKin(given, relation.to)) return;
  if (relation.forward && relation.via.primaryKey && areKin(given, relation.via.model)) return;
  const what = isRows ? `a queryset of ${given.name}` : `an instance of ${given.name}`;
  throw new Raised(
    "ValueError",
    `This relation leads to ${relation.to.name}, but is compared with ${what}.`,
    operand.span,
  );
}
