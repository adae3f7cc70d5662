import { assuming } from "../../values/assumptions";
import { keyword, plain, q } from "../expressions/build";
import type { Keyword, Operand, Q } from "../expressions/nodes";
import { type Param, Placeholder } from "../placeholder";
import type { Selection } from "../prefetch/lookup";
import { assume, edit, newQuery, type Query } from "../query/query";
import { filter } from "../query/steps";
import type { Model } from "../schema/model";
import { keyOf, type Row } from "./row";

export function listOf(items: readonly Operand[]): Operand {
  const values = items.flatMap((item) =>
    item.kind === "plain" && !(item.value instanceof Placeholder) ? [item.value] : [],
  );
  return values.length === items.length ? plain(values) : { kind: "items", items };
}

export const equals = (path: string, value: Param): Keyword => keyword(path, plain(value));

export const among = (path: string, values: readonly Param[]): Keyword =>
  keyword(`${path}__in`, listOf(values.map(plain)));

/** Keyword arguments, which `Q` puts in alphabetical order. */
export function allOf(keywords: readonly Keyword[]): Q {
  return q(keywords.toSorted((first, second) => (first.path < second.path ? -1 : 1)));
}

export function matching(query: Query, ...keywords: readonly Keyword[]): Query {
  return filter(query, allOf(keywords));
}

/** A tuple where there are several parts. */
function keyOperand(parts: readonly Param[]): Operand {
  return parts.length === 1 ? plain(parts[0] ?? null) : listOf(parts.map(plain));
}

export const amongKeys = (path: string, keys: readonly (readonly Param[])[]): Keyword =>
  keyword(`${path}__in`, listOf(keys.map(keyOperand)));

export const hasKeyOf = (row: Row, model = row.model): Keyword => keyword("pk", keyOperand(keyOf(row, model)));

export const amongRows = (rows: readonly Row[]): Keyword =>
  amongKeys(
    "pk",
    rows.map((row) => keyOf(row)),
  );

const everyRow = (model: Model): Selection => ({ query: newQuery(model), prefetches: [] });

export const baseSelection = (model: Model): Selection =>
  model.declaration.managers?.baseSelection() ?? everyRow(model);

export const defaultSelection = (model: Model): Selection =>
  model.declaration.managers?.defaultSelection() ?? everyRow(model);

/** For Django's own reads and writes. Those that make instances would prefetch for them too. */
export function baseQuery(model: Model): Query {
  const { query, prefetches } = baseSelection(model);
  if (prefetches.length === 0) return query;
  return edit(query, (draft) => assume(draft, assuming("basePrefetchLeftOut", model.name)));
}

export const defaultQuery = (model: Model): Query => defaultSelection(model).query;
