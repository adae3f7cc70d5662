import { Raised, Undecidable } from "../../values/errors";
import { baseSelection, defaultSelection } from "../fetch/conditions";
import type { Row } from "../fetch/row";
import { nearestNames } from "../query/misspelling";
import type { Path } from "../query/query";
import type { Field } from "../schema/field";
import { isReverse, type Member, type Model, type ReverseRelation } from "../schema/model";
import { relatedModel, reverseRelationOf, type Through, throughOf } from "../schema/relations";
import type { Selection } from "./lookup";

export interface ManyToManyAccessor {
  readonly kind: "manyToMany";
  readonly field: Field;
  readonly model: Model;
  /** `source` leads to the instance, and `target` to the related objects. */
  readonly through: Through;
  /** The name by which the related objects are filtered on the instance. */
  readonly backName: string;
}

/** An attribute of instances that leads to other instances. `model` is theirs. */
export type Accessor =
  | {
      readonly kind: "forward" | "reverseOne" | "reverseMany" | "genericMany";
      readonly field: Field;
      readonly model: Model;
    }
  | ManyToManyAccessor
  | { readonly kind: "generic"; readonly field: Field };

export function holdsMany(accessor: Accessor | undefined): boolean {
  return accessor?.kind === "reverseMany" || accessor?.kind === "manyToMany" || accessor?.kind === "genericMany";
}

/** In a one-to-one relation, the object that an owner holds has that owner in turn. */
export function linkOneToOne({ kind, field }: Accessor, owner: Row, held: Row): void {
  if (field.kind !== "OneToOneField") return;
  const back = kind === "forward" ? reverseRelationOf(field).accessor : field.name;
  if (back !== undefined && !held.related.has(back)) held.related.set(back, owner);
}

/** What related objects are taken from, where no Prefetch says. */
export function managedSelection(accessor: Accessor & { readonly model: Model }): Selection {
  return (holdsMany(accessor) ? defaultSelection : baseSelection)(accessor.model);
}

export function accessorOf(member: Member): Accessor | undefined {
  const field = isReverse(member) ? member.field : member;
  switch (field.relation?.kind) {
    case "foreignKey":
    case "foreignObject":
      if (!isReverse(member)) return { kind: "forward", field, model: relatedModel(field) };
      return { kind: field.kind === "OneToOneField" ? "reverseOne" : "reverseMany", field, model: field.model };
    case "manyToMany": {
      const through = throughOf(field);
      if (!isReverse(member)) {
        return {
          kind: "manyToMany",
          field,
          model: relatedModel(field),
          through,
          backName: reverseRelationOf(field).name,
        };
      }
      const turned = { ...through, source: through.target, target: through.source };
      return { kind: "manyToMany", field, model: field.model, through: turned, backName: field.name };
    }
    case "genericRelation":
      if (isReverse(member)) return { kind: "reverseMany", field, model: field.model };
      return { kind: "genericMany", field, model: relatedModel(field) };
    case "genericForeignKey":
      return { kind: "generic", field };
    default:
      return undefined;
  }
}

/** Instances inherit even the accessors that queries on their model can't name, such as those of sibling models. */
function reverseAccessors(model: Model): ReadonlyMap<string, Member> {
  return model.derived(findReverseAccessors);
}

function findReverseAccessors(model: Model): Map<string, Member> {
  const relations = [model, ...model.ancestors].toReversed().flatMap((each) => each.reverseRelations);
  // A generic relation's `related_query_name` serves as an accessor too.
  const nameOf = ({ accessor, name, field }: ReverseRelation): string =>
    accessor ?? (field.relation?.kind === "genericRelation" ? name : "+");
  return new Map(relations.filter((each) => nameOf(each) !== "+").map((each) => [nameOf(each), each]));
}

export function accessorNamed(model: Model, name: string): Accessor | undefined {
  const field = model.field(name);
  const member = field?.name === name ? field : reverseAccessors(model).get(name);
  return member && accessorOf(member);
}

/** Why a name can't be prefetched. */
export function unknownAccessor({ model, values }: Row, { path, span }: Path): Error {
  if (path === "pk" || model.field(path) || values.has(path)) {
    return new Raised("ValueError", `\`${model.name}.${path}\` is not a relation, so it can't be prefetched.`, span);
  }
  if (model.declaration.managers?.hasAttribute?.(path)) {
    return new Undecidable(`\`${model.name}.${path}\` is not a relation, and what it gives to prefetch is not known`);
  }
  const incomplete = model.declaration.incomplete ?? model.schema.incomplete;
  if (incomplete) return new Undecidable(`\`${path}\` may be a relation of ${model.name}: ${incomplete}`);
  const forward = [...model.fields, ...model.manyToMany, ...model.genericFields].filter((field) => field.relation);
  const names = [...forward.map((field) => field.name), ...reverseAccessors(model).keys()];
  const byQueryName = model.reverseRelations.find(({ name }) => name === path)?.accessor;
  const nearest = byQueryName === undefined ? nearestNames(path, names) : [byQueryName];
  const advice = nearest[0] === undefined ? "" : ` Did you mean \`${nearest[0]}\`?`;
  const problem = `${model.name} has no relation \`${path}\` to prefetch.${advice}`;
  return new Raised("AttributeError", problem, span, { word: path, nearest });
}
