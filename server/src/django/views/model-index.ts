import { isReverse, type Member, type Model } from "../../orm/schema/model";
import { perProject, type Django } from "../context";
import { registryOf } from "../models/registry";

/** The model at the other end of a relation. */
export function modelBeyond(member: Member): Model | undefined {
  if (isReverse(member)) return member.field.model;
  const { relation } = member;
  return relation && relation.kind !== "genericForeignKey" ? member.model.schema.get(relation.to) : undefined;
}

function isToMany(member: Member): boolean {
  if (isReverse(member)) return member.field.kind !== "OneToOneField";
  return member.relation?.kind === "manyToMany" || member.relation?.kind === "genericRelation";
}

interface Accessor {
  readonly owner: Model;
  readonly target: Model;
  readonly member: Member;
}

/** A project's models, by the names of their relations. */
class ModelIndex {
  readonly models: readonly Model[];
  readonly toMany = new Map<string, Accessor[]>();
  readonly toOne = new Map<string, Accessor[]>();

  constructor(
    dj: Django,
    readonly revision: number,
  ) {
    this.models = dj.schema.models.filter((model) => !model.madeFor);
    for (const owner of this.models) {
      for (const member of [...owner.fields, ...owner.manyToMany, ...owner.genericFields, ...owner.reverseRelations]) {
        const [name, target] = [isReverse(member) ? member.accessor : member.name, modelBeyond(member)];
        if (name === undefined || !target) continue;
        const table = isToMany(member) ? this.toMany : this.toOne;
        if (!table.get(name)?.push({ owner, target, member })) table.set(name, [{ owner, target, member }]);
      }
    }
  }
}

const latest = perProject((): { modelIndex?: ModelIndex } => ({}));

export function modelIndexOf(dj: Django): ModelIndex {
  registryOf(dj).link();
  const kept = latest(dj);
  if (kept.modelIndex?.revision !== dj.schema.revision) kept.modelIndex = new ModelIndex(dj, dj.schema.revision);
  return kept.modelIndex;
}
