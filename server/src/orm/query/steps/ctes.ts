import { Raised } from "../../../values/errors";
import type { Span } from "../../../values/span";
import type { Cte, CteColumn, Expr } from "../../expressions/nodes";
import { requireType } from "../../expressions/types";
import { cteSource } from "../cte-column";
import { bindFilter } from "../filter";
import { newFrom, reaching, withCondition, withJoin, withRoot } from "../from";
import { edit, newQuery, type Query } from "../query";
import { annotationEntry, listedNames, selectsRows, shownAnnotations, WHOLE_ROWS } from "../selection";

export function cteColumn(cte: Cte, name: string, span?: Span): CteColumn {
  return { kind: "cteColumn", cte, name, span };
}

export function withCtes(query: Query, ctes: readonly Cte[]): Query {
  return edit(query, (draft) => (draft.ctes = [...draft.ctes, ...ctes]));
}

export function joinCte(query: Query, cte: Cte, on: Expr, outer: boolean): Query {
  return edit(query, (draft) => {
    const condition = bindFilter(draft, on, new Set(), outer);
    const { root } = draft.from;
    const [from, ref] = withJoin(withRoot(draft.from), cte.name, { parent: root, optional: outer, span: on.span });
    draft.from = withCondition(reaching(from, [ref]), ref, condition);
  });
}

/** A query that reads a common table expression in place of its model's table. */
export function readCte(cte: Cte): Query {
  const inner = cte.query;
  if (!inner)
    throw new Raised("AttributeError", "A recursive query can't be read until it is complete. Use join() inside it.");
  const listed = listedNames(inner);
  const typed = (name: string): CteColumn => {
    const node = cteColumn(cte, name);
    return { ...node, output: requireType(cteSource(node)) };
  };
  return edit(newQuery(inner.model), (draft) => {
    draft.from = withRoot(newFrom({ table: cte.name }));
    draft.readsCte = cte;
    draft.loading = inner.loading;
    draft.valueNames = inner.valueNames && [];
    draft.annotations = new Map([...inner.annotations.keys(), ...(listed ?? [])].map((name) => [name, typed(name)]));
    const named = (listed ?? [...shownAnnotations(inner).keys()]).map(annotationEntry);
    const row = selectsRows(inner) ? WHOLE_ROWS.entries : [];
    draft.selection = { ...WHOLE_ROWS, entries: [...row, ...named], isListed: listed !== undefined };
  });
}
