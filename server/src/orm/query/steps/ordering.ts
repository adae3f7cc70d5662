import { Raised } from "../../../values/errors";
import type { Expr } from "../../expressions/nodes";
import { isAggregate } from "../../expressions/properties";
import { childrenOf } from "../../expressions/traverse";
import type { Param } from "../../placeholder";
import { limitRows } from "../limits";
import { clearOrdering } from "../ordering";
import { findRoute, SEPARATOR } from "../paths";
import { edit, isEmpty, isPath, type Ordering, type Path, type Query } from "../query";
import { shownAnnotations } from "../selection";
import { refuseCombined, refuseSliced } from "./guards";

/** Django stops looking for an aggregate at the first name that it meets. Undefined says that it met one. */
function showsAggregate(node: Expr): boolean | undefined {
  if (isAggregate(node)) return true;
  if (node.kind === "name" || node.kind === "q") return undefined;
  if (node.kind === "window") return false;
  for (const child of childrenOf(node)) {
    const found = showsAggregate(child);
    if (found !== false) return found;
  }
  return false;
}

function checkOrdering(query: Query, item: Ordering): void {
  if (!isPath(item)) {
    if (!showsAggregate(item)) return;
    throw new Raised(
      "FieldError",
      "order_by() can't take an aggregate. Name it in annotate() or alias() first.",
      item.span,
    );
  }
  const path = item.path.replace(/^-/, "");
  if (item.path === "?" || query.annotations.has(path) || query.extraSelect.has(path)) return;
  const names = path.split(SEPARATOR);
  if (!shownAnnotations(query).has(names[0] ?? "")) findRoute(query, names, item.span);
}

export function orderBy(query: Query, ordering: readonly Ordering[]): Query {
  refuseSliced(query, "order_by");
  for (const item of ordering) checkOrdering(query, item);
  return edit(query, (draft) => {
    clearOrdering(draft, true);
    draft.ordering = ordering;
    if (ordering.length === 0) draft.usesMetaOrdering = false;
  });
}

export function reverse(query: Query): Query {
  refuseSliced(query, "reverse");
  return edit(query, (draft) => (draft.reversed = !draft.reversed));
}

export function isOrdered(query: Query): boolean {
  if (isEmpty(query) || query.ordering.length > 0 || query.extraOrdering.length > 0) return true;
  return query.usesMetaOrdering && query.model.ordering.length > 0 && !query.groupBy?.length;
}

export function distinct(query: Query, paths: readonly Path[]): Query {
  refuseCombined(query, "distinct");
  refuseSliced(query, "distinct");
  return edit(query, (draft) => {
    draft.distinct = true;
    draft.distinctOn = paths;
  });
}

/** `query[start:stop]`. Null leaves that end open. */
export function slice(query: Query, start: Param, stop: Param): Query {
  if ([start, stop].some((bound) => typeof bound === "bigint" && bound < 0n)) {
    throw new Raised("ValueError", "A queryset can't be counted from its end. Reverse the ordering instead.");
  }
  return edit(query, (draft) => limitRows(draft, start, stop));
}
