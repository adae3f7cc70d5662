// Evidence in the schema that a finding matters. Like field-roles.ts, it decides only how loud a finding is.

import { modelBeyond } from "../../../django";
import type { Expr } from "../../../orm/expressions/nodes";
import type { Query } from "../../../orm/query/query";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import { throughOf } from "../../../orm/schema/relations";
import { accessorBack } from "./accessors";
import { fixedColumns, holdsKinds, isSortedByHand, seemsFew } from "./field-roles";
import { choicesIn } from "./repeats";
import { demands, mostRows, uniqueKeys } from "./uniqueness";

/** So few rows cost nothing, whatever is done for each. */
const FEW_ROWS = 5;

/** A model that this many others point at is one of a site's main things, and no detail of its owner. */
const MANY_DEPENDENTS = 3;

/** How many models a small project has, with Django's own. */
const SMALL_SCHEMA = 40;

const STAMP = /creat|updat|modif|archiv|delet|last_/;

const RECORD =
  /(Log|Entry|Event|History|Activity|Comment|Message|Notification|Post|Transaction|Payment|Order|Invoice|Ticket)$/;

const CROWD = /(member|participant|attendee|follower|subscriber|user|voter|student|recipient)s$/;

/** What holds the work of many people. */
const HUB =
  /(Event|Course|Project|Organi[sz]ation|Company|Tournament|Conference|Program|Semester|Site|[Ss]pace|Tenant|Shop|Forum)$/;

/** A row that the query gives all of its rows. */
interface Owner {
  readonly model: Model;
  /** How many foreign keys lie between. A link table counts as one. */
  readonly distance: number;
  /** The rows were picked one by one, for a many-to-many field of its own such as `authors`. */
  readonly hasPicked: boolean;
}

/** A kind, such as a category, owns nothing: there are many rows of each. */
function ownersOf(query: Query): Owner[] {
  return fixedColumns(query).flatMap(({ field, ref }) => {
    const model = field.relation ? modelBeyond(field) : field.primaryKey ? field.model : undefined;
    if (!model || holdsKinds(model)) return [];
    const hops = wayTo(ref).flatMap(({ join }) => join?.hop ?? []);
    return {
      model,
      distance: hops.filter(({ toMany }) => !toMany).length + Number(field.relation !== undefined),
      hasPicked: model.manyToMany.some((each) => throughOf(each).model === hops[0]?.to && !CROWD.test(each.name)),
    };
  });
}

const hasLogin = (model: Model | undefined): boolean =>
  ["username", "email", "password"].some((name) => model?.field(name));

/** Whether a site's daily use adds rows: they are people or theirs, records, amounts of money, or have a date of their own. */
function growsWithUse({ name, fields, manyToMany }: Model, steps = 2): boolean {
  const isSign = (field: Field): boolean =>
    leadsToPerson(field) ||
    isA(field, "DecimalField", "DateTimeRangeField", "DateRangeField") ||
    (isA(field, "DateField") && !isStamp(field));
  if (RECORD.test(name) || [...fields, ...manyToMany].some(isSign)) return true;
  const owners = fields.flatMap((field) => (field.relation && !field.null && steps > 0 && modelBeyond(field)) || []);
  return owners.some((owner) => growsWithUse(owner, steps - 1));
}

const isStamp = ({ name, autoNow }: Field): boolean => autoNow !== undefined || STAMP.test(name);

const isSmall = ({ schema }: Model): boolean => schema.models.filter((each) => !each.madeFor).length <= SMALL_SCHEMA;

/** Each table of a small project is one of its main things. Most tables of a large one hold its configuration. */
export const mayGrow = (model: Model): boolean => hasLogin(model) || growsWithUse(model) || isSmall(model);

/**
 * Whether a join is meant to find several rows. Many foreign keys of a large project have one at most, so there the
 * schema has to say so: by a link table, a unique key that goes on, or a `related_name`.
 */
export function isMeantForSeveral({ join }: TableRef): boolean {
  const { via, forward } = join?.hop ?? {};
  if (!via || forward || isSmall(via.model) || RECORD.test(via.model.name)) return true;
  const parent = modelBeyond(via);
  const relations = [...(parent?.manyToMany ?? []), ...(parent?.reverseRelations.map(({ field }) => field) ?? [])];
  return (
    relations.some((field) => field.relation?.kind === "manyToMany" && throughOf(field).model === via.model) ||
    uniqueKeys(via.model).some((key) => key.includes(via)) ||
    accessorBack(via) !== `${via.model.modelName}_set`
  );
}

/** Whether an owner gets more of them as time passes. */
function pilesUp({ concrete: model }: Model, owner: Owner): boolean {
  if (owner.hasPicked || !model.columns.some((field) => isA(field, "DateField"))) return false;
  if (RECORD.test(model.name)) return true;
  const dependents = new Set(
    model.reverseRelations.flatMap(({ accessor, field }) => (accessor?.endsWith("+") === false ? field.model : [])),
  );
  return HUB.test(owner.model.name) && dependents.size >= MANY_DEPENDENTS;
}

/** Whether every row is one given person's, by whichever alternative, in a large project. Most people there have few of anything. */
export function areOnePersons({ model, where }: Query): boolean {
  const namesPerson = (condition: Expr): boolean =>
    demands(condition).some(
      ({ definition, left }) => definition.name === "exact" && left.kind === "column" && leadsToPerson(left.field),
    );
  return !isSmall(model) && (namesPerson(where) || choicesIn(where).some((ways) => ways.every(namesPerson)));
}

/** Whether something says that the rows are many: they are cut into a page, have no near owner, or pile up under one. */
export function seemsMany(query: Query): boolean {
  if (areFew(query)) return false;
  if (query.limit !== null) return true;
  if (areOnePersons(query)) return false;
  const owners = ownersOf(query);
  if (owners.length === 0 && isSortedByHand(query.model)) return false;
  return (
    mayGrow(query.model) &&
    owners.every((owner) => (owner.distance > 1 && !hasLogin(owner.model)) || pilesUp(query.model, owner))
  );
}

export const areFew = (query: Query): boolean => mostRows(query) <= FEW_ROWS || seemsFew(query);

/** Whether a relation leads to someone who uses the site, and so can send one request twice. */
export function leadsToPerson(field: Field): boolean {
  const model = field.relation && modelBeyond(field);
  const accounts = model?.columns.filter((each) => each.relation && each.unique).map(modelBeyond) ?? [];
  return [model, ...accounts].some(hasLogin);
}
