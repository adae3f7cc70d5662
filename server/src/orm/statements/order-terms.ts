// Ordering by a relation orders as the related model does. This spells such a path out, and joins nothing.
import { Raised } from "../../values/errors";
import { order } from "../expressions/build";
import type { Order } from "../expressions/nodes";
import { rewrite } from "../expressions/traverse";
import { findRoute, type Leg, type Route, SEPARATOR } from "../query/paths";
import { isPath, type Ordering, type Path, type Query } from "../query/query";
import type { Model } from "../schema/model";

export type Term =
  /** `way` leads to the model whose ordering it is from, and no foreign key on that way stands for the column. */
  | { readonly kind: "column"; readonly way: readonly Leg[]; readonly route: Route; readonly descending: boolean }
  | { readonly kind: "expression"; readonly order: Order }
  /** It is joined even if the terms that follow read nothing of it. */
  | { readonly kind: "relation"; readonly route: Route };

export const metaOrdering = (model: Model): Ordering[] =>
  model.ordering.map((item) => (typeof item === "string" ? { path: item } : item));

export function signOf({ path }: Path, reversed: boolean): { name: string; descending: boolean } {
  return { name: path.replace(/^-/, ""), descending: path.startsWith("-") !== reversed };
}

/** An entry of some model's ordering, and the way to that model. */
interface Pending {
  readonly item: Ordering;
  readonly reversed: boolean;
  readonly model: Model;
  readonly legs: readonly Leg[];
  readonly prefix: string;
}

/** The model whose ordering a path stands for. `pk` and `author_id` stand for the key itself. */
function orderedModel(name: string, { relation, names, rest }: Route): Model | undefined {
  if (!relation || rest.length > 0 || relation.to.ordering.length === 0 || name === "pk") return undefined;
  return relation.forward && relation.via.attname === names.at(-1) && relation.via.column ? undefined : relation.to;
}

function prefixed(key: Order, prefix: string): Order {
  return rewrite(key, (node) => (node.kind === "name" ? { ...node, name: prefix + node.name } : undefined)) as Order;
}

export function expandOrdering(query: Query, path: Path): Term[] {
  const { span } = path;
  const terms: Term[] = [];
  const pending: Pending[] = [{ item: path, reversed: query.reversed, model: query.model, legs: [], prefix: "" }];
  // Django tells a loop by the columns of the joins alone, and so may see one where there is none.
  const followed = new Set<string>();
  for (let next = pending.shift(); next; next = pending.shift()) {
    const { item, reversed, legs: before, prefix } = next;
    if (!isPath(item)) {
      terms.push({ kind: "expression", order: prefixed(item.kind === "order" ? item : order(item, reversed), prefix) });
      continue;
    }
    const { name, descending } = signOf(item, reversed);
    const own = findRoute(query, name.split(SEPARATOR), span, next.model);
    const route = { ...own, legs: [...before, ...own.legs] };
    const model = orderedModel(name, own);
    terms.push(model ? { kind: "relation", route } : { kind: "column", way: before, route: own, descending });
    if (!model) continue;

    const columns = [before.at(-1)?.hop.near.column, ...own.legs.map(({ hop }) => [hop.near.column, hop.far.column])];
    if (followed.has(JSON.stringify(columns))) {
      const message = `Ordering by \`${name}\` never ends, because Meta.ordering of ${model.name} leads back to it.`;
      throw new Raised("FieldError", message, span);
    }
    followed.add(JSON.stringify(columns));
    const beyond = { reversed: descending, model, legs: route.legs, prefix: prefix + name + SEPARATOR };
    pending.unshift(...metaOrdering(model).map((each) => ({ ...beyond, item: each })));
  }
  return terms;
}
