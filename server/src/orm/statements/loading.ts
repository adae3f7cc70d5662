import { Raised } from "../../values/errors";
import { refuseName } from "../query/misspelling";
import { findRoute, SEPARATOR } from "../query/paths";
import type { Query, RelatedTree } from "../query/query";
import { pathTree } from "../query/steps/loading";
import { isReverse, type Member, type Model } from "../schema/model";
import { relatedModel } from "../schema/relations";

/** The members that are loaded, by name, with what is loaded of each related model. Undefined is everything. */
export type Loaded = ReadonlyMap<string, Loaded> | undefined;

function requireMember(model: Model, word: string, { span }: RelatedTree): Member {
  const problem = `${model.name} has no field \`${word}\``;
  const choices = model.memberNames().filter((name) => name !== "pk");
  return model.member(word) ?? refuseName({ word, problem, choices, model, span, exception: "FieldDoesNotExist" });
}

function beyond(member: Member, { span }: RelatedTree): Model {
  if (isReverse(member)) return member.field.model.concrete;
  if (member.relation) return relatedModel(member).concrete;
  throw new Raised("FieldError", `\`${member.name}\` is not a relation, so nothing can follow it.`, span);
}

const keyOnly = (model: Model): Map<string, Loaded> => new Map(model.keyFields.map(({ name }) => [name, undefined]));

function only(model: Model, tree: RelatedTree): Loaded {
  const loaded = keyOnly(model);
  for (const [name, child] of tree.children) {
    const member = requireMember(model, name, child);
    loaded.set(member.name, child.children.size > 0 ? only(beyond(member, child), child) : loaded.get(member.name));
  }
  return loaded;
}

function allBut(query: Query, model: Model, tree: RelatedTree): Loaded {
  const loaded = new Map<string, Loaded>(
    [...model.columns, ...model.reverseRelations].map(({ name }) => [name, undefined]),
  );
  for (const [name, child] of tree.children) {
    const filtered = model.member(name) ? undefined : query.filteredRelations.get(name);
    const target = filtered && findRoute(query, filtered.path.split(SEPARATOR)).relation?.to;
    if (target) {
      loaded.set(name, allBut(query, target, child));
      continue;
    }
    const member = requireMember(model, name, child);
    if (child.children.size > 0 && member.name === name) loaded.set(name, allBut(query, beyond(member, child), child));
    else if (!keyOnly(model).has(member.name) && !tree.children.get(member.name)?.children.size)
      loaded.delete(member.name);
  }
  return loaded;
}

/** What `only` and `defer` leave to load. */
export function loadedMembers(query: Query): Loaded {
  const { mode, paths } = query.loading;
  if (paths.length === 0) return undefined;
  return mode === "only" ? only(query.model, pathTree(paths)) : allBut(query, query.model, pathTree(paths));
}
