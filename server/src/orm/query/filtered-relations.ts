import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Expr } from "../expressions/nodes";
import { descendants, mapChildren } from "../expressions/traverse";
import { annotationAtStart, findRoute, type Route, SEPARATOR } from "./paths";
import type { Draft, Query } from "./query";
import type { FilteredRelation } from "./table-ref";

function routeOf(query: Query, path: string, span: Span | undefined): Pick<Route, "names" | "rest"> {
  const names = path.split(SEPARATOR);
  const annotation = annotationAtStart(query, names);
  return annotation ? { names: [], rest: annotation.rest } : findRoute(query, names, span);
}

/** A condition may read the relation's own fields and those on the way to it, and nothing further. */
function checkReach(query: Query, relation: readonly string[], path: string, span: Span | undefined): void {
  const { names, rest } = routeOf(query, path, span);
  const way = names.slice(0, rest.length > 0 ? -1 : -2);
  const strays = way.slice(0, relation.length).some((name, index) => name !== relation[index]);
  if (!strays && (way.length === 0 || names.length <= relation.length + 1)) return;
  const message = `A FilteredRelation's condition can't follow relations beyond \`${relation.join(SEPARATOR)}\`, as \`${path}\` does.`;
  throw new Raised("ValueError", message, span);
}

/** Points the condition's paths at the filtered join. An F that is a whole right side stays as it is. */
function redirect(node: Expr, relation: FilteredRelation): Expr {
  const moved = (path: string): string =>
    path.startsWith(relation.path + SEPARATOR) ? relation.alias + path.slice(relation.path.length) : path;
  if (node.kind === "name") return { ...node, name: moved(node.name) };
  if (node.kind === "subquery" && node.form === "queryset") {
    throw new Raised(
      "ValueError",
      "A FilteredRelation's condition can't hold a queryset. Wrap it in Subquery.",
      node.span,
    );
  }
  if (node.kind === "lookup" && node.right.kind === "name") return { ...node, left: redirect(node.left, relation) };
  if (node.kind !== "keyword") return mapChildren(node, (child) => redirect(child, relation));
  const renamed = { ...node, path: moved(node.path) };
  const { kind } = node.operand;
  return kind === "name" || kind === "items" ? renamed : mapChildren(renamed, (child) => redirect(child, relation));
}

export function addFilteredRelation(draft: Draft, relation: FilteredRelation): void {
  const { alias, path, condition, span } = relation;
  if (alias.includes("."))
    throw new Raised("ValueError", "The name of a FilteredRelation can't hold a full stop.", span);
  const { names, rest } = routeOf(draft, path, span);
  if (rest.length > 0) {
    throw new Raised(
      "ValueError",
      `\`${path}\` has to name a relation, and \`${rest.join(SEPARATOR)}\` is not one.`,
      span,
    );
  }
  for (const node of descendants(condition)) {
    if (node.kind === "keyword") checkReach(draft, names, node.path, node.span ?? span);
    if (node.kind === "name") checkReach(draft, names, node.name, node.span ?? span);
  }
  const redirected = { ...relation, condition: redirect(condition, relation) };
  draft.filteredRelations = new Map(draft.filteredRelations).set(alias, redirected);
}
