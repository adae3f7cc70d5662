import type { Expr, Raw } from "../expressions/nodes";
import { partsOf } from "../schema/field";
import type { Query } from "./query";

/** A column under the path that named it. Django can lose the column and keep the name. */
export interface ColumnEntry {
  readonly kind: "column";
  readonly name: string;
  readonly expression: Expr | undefined;
}

export type Entry =
  /** The columns of the model, as far as `only` and `defer` leave them. */
  | { readonly kind: "row"; readonly name?: undefined }
  | ColumnEntry
  | { readonly kind: "annotation"; readonly name: string }
  | { readonly kind: "extra"; readonly name: string; readonly sql: Raw };

/** What a query selects, `select_related` aside. */
export interface Selection {
  readonly entries: readonly Entry[];
  /** `values` has listed them, so they keep their order and each is written with its name. */
  readonly isListed: boolean;
  /** Whether `extra()` still adds to it. */
  readonly takesExtras: boolean;
}

export const WHOLE_ROWS: Selection = { entries: [{ kind: "row" }], isListed: false, takesExtras: true };

export const selecting = (entries: readonly Entry[]): Selection => ({ entries, isListed: false, takesExtras: false });

export const annotationEntry = (name: string): Entry => ({ kind: "annotation", name });

export function keeping(selection: Selection, keeps: (entry: Entry) => boolean): Selection {
  return { ...selection, entries: selection.entries.filter(keeps) };
}

/** An entry takes the place of its namesake, or goes at the end. Django adds nothing to a list that has become empty. */
export function withEntries(selection: Selection, added: readonly Entry[]): Selection {
  const { isListed } = selection;
  if (isListed && selection.entries.length === 0) return selection;
  const entries = [...selection.entries];
  for (const entry of added) {
    const at = entries.findIndex(({ kind, name }) => name === entry.name && (isListed || kind === entry.kind));
    entries[at < 0 ? entries.length : at] = entry;
  }
  return { ...selection, entries };
}

export function withExtras(selection: Selection, extras: ReadonlyMap<string, Raw>): Selection {
  if (selection.isListed) return selection;
  const isThere = (name: string): boolean =>
    selection.entries.some((each) => each.kind === "extra" && each.name === name);
  const taken = [...extras].filter(([name]) => selection.takesExtras || isThere(name));
  return withEntries(
    selection,
    taken.map(([name, sql]) => ({ kind: "extra", name, sql })),
  );
}

export function mapColumns(
  selection: Selection,
  change: (column: Expr | undefined, index: number) => Expr | undefined,
): Selection {
  let index = 0;
  const entries = selection.entries.map((entry) =>
    entry.kind === "column" ? { ...entry, expression: change(entry.expression, index++) } : entry,
  );
  return { ...selection, entries };
}

export const selectsRows = ({ selection }: Query): boolean => selection.entries.some(({ kind }) => kind === "row");

export const columnEntries = ({ selection }: Query): ColumnEntry[] =>
  selection.entries.filter((entry) => entry.kind === "column");

export const selectedColumns = (query: Query): Expr[] =>
  columnEntries(query).flatMap(({ expression }) => expression ?? []);

export const columnPaths = (query: Query): string[] => columnEntries(query).map(({ name }) => name);

/** The names of a listed selection, each once. */
export function listedNames({ selection }: Query): string[] | undefined {
  return selection.isListed ? [...new Set(selection.entries.flatMap(({ name }) => name ?? []))] : undefined;
}

function shown<Value>(
  { selection }: Query,
  kind: Entry["kind"],
  defined: ReadonlyMap<string, Value>,
): ReadonlyMap<string, Value> {
  if (defined.size === 0) return defined;
  const names = new Set(selection.entries.filter((entry) => entry.kind === kind).map(({ name }) => name));
  return new Map([...defined].filter(([name]) => names.has(name)));
}

/** In the order in which they were defined. */
export const shownAnnotations = (query: Query): ReadonlyMap<string, Expr> =>
  shown(query, "annotation", query.annotations);

export const shownExtras = (query: Query): ReadonlyMap<string, Raw> => shown(query, "extra", query.extraSelect);

/** Undefined for the model's row, and for a column that is lost. */
export function expressionOf({ annotations }: Query, entry: Entry): Expr | undefined {
  if (entry.kind === "annotation") return annotations.get(entry.name);
  return entry.kind === "column" ? entry.expression : entry.kind === "extra" ? entry.sql : undefined;
}

/** The expression that gives a subquery its type: its one column, or else its one annotation. */
export function firstSelected(query: Query): Expr | undefined {
  const [columns, annotations] = [selectedColumns(query), [...shownAnnotations(query).values()]];
  return [columns, annotations].find(({ length }) => length === 1)?.[0];
}

/** How many columns a queryset gives when a lookup compares with it. */
export function comparedWidth(query: Query): number {
  const { release, keyFields } = query.model;
  const names = listedNames(query);
  if (!names) return keyFields.length;
  if (!release.countsOnlyFields) return names.reduce((sum, name) => sum + (name === "pk" ? keyFields.length : 1), 0);
  const widths = selectedColumns(query).map((node) => (node.kind === "columns" ? partsOf(node.field).length : 1));
  return widths.reduce((sum, width) => sum + width, 0) || keyFields.length;
}
