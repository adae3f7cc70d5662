import type { Expr } from "../../../orm/expressions/nodes";
import { columnsIn } from "../../../orm/expressions/properties";
import type { Query } from "../../../orm/query/query";
import { firstAlias } from "../../../orm/query/sources";
import type { Model } from "../../../orm/schema/model";
import { type Hop, hopsOf } from "../../../orm/schema/relations";
import { nodesOf } from "./parts";

export function modelAt(query: Query, alias: string): Model | undefined {
  return alias === firstAlias(query) ? query.model.concrete : query.sources.get(alias)?.join?.hop?.to;
}

/** The alias, and those of the joins that lead to it. Nothing for an alias of an outer query. */
export function routeTo(query: Query, alias: string | undefined): string[] {
  const source = alias === undefined ? undefined : query.sources.get(alias);
  return alias === undefined || !source ? [] : [...routeTo(query, source.join?.parent), alias];
}

/** The aliases that the expressions read, and those that lead to them. */
export function aliasesRead(query: Query, nodes: readonly Expr[]): Set<string> {
  return new Set(nodes.flatMap((node) => columnsIn(node, true)).flatMap(({ alias }) => routeTo(query, alias)));
}

export function isToMany(query: Query, alias: string): boolean {
  return query.sources.get(alias)?.join?.hop?.toMany === true;
}

/** The joins that may repeat a row, other than those that only the ordering needs. */
export function toManyJoins(query: Query): string[] {
  const leaves = nodesOf(query).filter(({ kind }) => kind === "column" || kind === "subquery");
  return [...aliasesRead(query, leaves)].filter((alias) => isToMany(query, alias));
}

/** The relation that a to-many join follows, as a lookup names it. */
export function relationName(query: Query, alias: string): string {
  const { parent = "", hop, filtered } = query.sources.get(alias)?.join ?? {};
  const model = modelAt(query, parent);
  const hopsBehind = (name: string): Hop[] => {
    const member = model?.member(name);
    return member ? hopsOf(member) : [];
  };
  const isSame = (other: Hop | undefined): boolean => other?.via === hop?.via && other?.forward === hop?.forward;
  const names = model?.memberNames().filter((name) => isSame(hopsBehind(name)[0])) ?? [];
  // A through model's own relation and the many-to-many field begin with the same join.
  const goesOn = [...query.sources.values()].some(({ join, uses }) => uses > 0 && join?.parent === alias);
  const name = names.find((each) => hopsBehind(each).length > 1 === goesOn) ?? names[0];
  return filtered?.alias ?? name ?? hop?.to.modelName ?? alias;
}
