import type { Expr } from "../../../orm/expressions/nodes";
import { columnsIn } from "../../../orm/expressions/properties";
import { aliasOf } from "../../../orm/query/aliases";
import { owns, writtenJoins } from "../../../orm/query/from";
import type { Query } from "../../../orm/query/query";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import type { Model } from "../../../orm/schema/model";
import { type Hop, hopsOf } from "../../../orm/schema/relations";
import { nodesOf } from "./parts";

export function modelAt(query: Query, ref: TableRef): Model | undefined {
  return ref === query.from.root ? query.model.concrete : ref.join?.hop?.to;
}

/** The query's own tables that the expressions read, and those that lead to them. */
export function tablesRead(query: Query, nodes: readonly Expr[]): Set<TableRef> {
  const columns = nodes.flatMap((node) => columnsIn(node, true));
  return new Set(columns.flatMap(({ ref }) => (ref && owns(query.from, ref) ? wayTo(ref) : [])));
}

export const isToMany = ({ join }: TableRef): boolean => join?.hop?.toMany === true;

/** The joins that may repeat a row, other than those that only the ordering needs. */
export function toManyJoins(query: Query): TableRef[] {
  const leaves = nodesOf(query).filter(({ kind }) => kind === "column" || kind === "subquery");
  return [...tablesRead(query, leaves)].filter(isToMany);
}

/** The relation that a to-many join follows, as a lookup names it. */
export function relationName(query: Query, ref: TableRef): string {
  const { parent, hop, filtered } = ref.join ?? {};
  const model = parent && modelAt(query, parent);
  const hopsBehind = (name: string): Hop[] => {
    const member = model?.member(name);
    return member ? hopsOf(member) : [];
  };
  const isSame = (other: Hop | undefined): boolean => other?.via === hop?.via && other?.forward === hop?.forward;
  const names = model?.memberNames().filter((name) => isSame(hopsBehind(name)[0])) ?? [];
  // A through model's own relation and the many-to-many field begin with the same join.
  const goesOn = writtenJoins(query.from).some(({ join }) => join.parent === ref);
  const name = names.find((each) => hopsBehind(each).length > 1 === goesOn) ?? names[0];
  return filtered?.alias ?? name ?? hop?.to.modelName ?? aliasOf(ref, [query]);
}
