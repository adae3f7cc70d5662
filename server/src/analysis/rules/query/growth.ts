// Evidence in the schema that a finding matters. Like field-roles.ts, it decides only how loud a finding is.

import { modelBeyond } from "../../../django";
import type { Query } from "../../../orm/query/query";
import { wayTo } from "../../../orm/query/table-ref";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import { fixedColumns, seemsFew } from "./field-roles";
import { mostRows } from "./uniqueness";

/** So few rows cost nothing, whatever is done for each. */
const FEW_ROWS = 5;

/** A model that this many others point at is one of a site's main things, and no detail of its owner. */
const MANY_DEPENDENTS = 3;

const RECORD = /(Log|Entry|Event|History|Activity|Comment|Message|Notification|Post|Transaction|Payment|Order|Ticket)$/;

/** Whether one owner gets more of them as time passes. */
function pilesUp({ concrete: model }: Model): boolean {
  const dependents = new Set(
    model.reverseRelations.flatMap(({ accessor, field }) => (accessor?.endsWith("+") === false ? field.model : [])),
  );
  const isDated = model.columns.some((field) => isA(field, "DateField"));
  return isDated && (RECORD.test(model.name) || dependents.size >= MANY_DEPENDENTS);
}

/** How many foreign keys lie between the rows and each owner that the query gives them. A link table counts as one. */
function distancesToOwners(query: Query): number[] {
  return fixedColumns(query).flatMap(({ field, ref }) => {
    if (!field.relation && !field.primaryKey) return [];
    const steps = wayTo(ref).filter(({ join }) => join?.hop && !join.hop.toMany);
    return steps.length + Number(field.relation !== undefined);
  });
}

/** Whether something says that the rows are many: they are cut into a page, have no near owner, or pile up under one. */
export function seemsMany(query: Query): boolean {
  if (areFew(query)) return false;
  return query.limit !== null || distancesToOwners(query).every((steps) => steps > 1) || pilesUp(query.model);
}

export const areFew = (query: Query): boolean => mostRows(query) <= FEW_ROWS || seemsFew(query);

/** Whether a relation leads to someone who uses the site, and so can send one request twice. */
export function leadsToPerson(field: Field): boolean {
  const hasLogin = (model: Model | undefined): boolean =>
    ["username", "email", "password"].some((name) => model?.field(name));
  const model = field.relation && modelBeyond(field);
  const accounts = model?.columns.filter((each) => each.relation && each.unique).map(modelBeyond) ?? [];
  return [model, ...accounts].some(hasLogin);
}
