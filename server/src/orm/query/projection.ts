// Changes what a query selects.
import { Raised, Undecidable } from "../../values/errors";
import type { Expr } from "../expressions/nodes";
import { typeOf } from "../expressions/types";
import { isField } from "../schema/field";
import { bind, scopeOf } from "./bind";
import { withRoot } from "./from";
import { pinGroups } from "./groups";
import { checkAlias } from "./naming";
import { findRoute, memberNamed, SEPARATOR } from "./paths";
import type { Draft, Path, Query } from "./query";
import { applyTransforms, readRoute } from "./references";
import {
  annotationEntry,
  type ColumnEntry,
  type Entry,
  keeping,
  mapColumns,
  selecting,
  shownAnnotations,
  shownExtras,
  withEntries,
} from "./selection";

/** With `isSelected` false, as by `alias()`. */
export function addAnnotation(draft: Draft, name: string, expression: Expr, isSelected = true): void {
  const bound = bind(draft, expression);
  draft.annotations = new Map(draft.annotations).set(name, bound);
  draft.selection = isSelected
    ? withEntries(draft.selection, [annotationEntry(name)])
    : keeping(draft.selection, (entry) => entry.kind !== "annotation" || entry.name !== name);
}

/** Django looks for the annotation's field in the query's own table, which only works where it is there. */
function transformedAnnotation(query: Query, annotation: Expr, transforms: string[], { path, span }: Path): Expr {
  if (annotation.kind === "column" && annotation.ref === query.from.root) {
    return applyTransforms(query, annotation, transforms, { span });
  }
  if (isField(typeOf(annotation)))
    throw new Undecidable(`\`${path}\` selects a transform of an annotation by its name`);
  const message = `values() can't apply a transform to an annotation. Write F("${path}") in annotate() instead.`;
  throw new Raised("AttributeError", message, span);
}

function readColumns(draft: Draft, paths: readonly Path[]): Expr[] {
  draft.from = withRoot(draft.from);
  return paths.map((each) => {
    const [first = "", ...rest] = each.path.split(SEPARATOR);
    const annotation = memberNamed(draft.model, first) ? undefined : shownAnnotations(draft).get(first);
    if (annotation) return transformedAnnotation(draft, annotation, rest, each);
    return readRoute(scopeOf(draft), findRoute(draft, [first, ...rest], each.span));
  });
}

const unread = ({ path }: Path): ColumnEntry => ({ kind: "column", name: path, expression: undefined });

/** Gives the selection's columns, which are these paths, their expressions. */
function fillColumns(draft: Draft, paths: readonly Path[]): void {
  const columns = readColumns(draft, paths);
  draft.selection = mapColumns(draft.selection, (_, index) => columns[index]);
}

const everyColumn = ({ model }: Query): Path[] => model.columns.map(({ attname }) => ({ path: attname }));

/** Selects these paths, under no names, and nothing else. */
export function selectOnly(draft: Draft, names: readonly string[]): void {
  const paths = names.map((path) => ({ path }));
  draft.selection = selecting(paths.map(unread));
  draft.selectRelated = undefined;
  fillColumns(draft, paths);
}

/** What a name in `values` stands for: an extra before an annotation, and that before a field. */
function entryFor(query: Query, { path, span }: Path): Entry {
  checkAlias(path, span);
  const sql = shownExtras(query).get(path);
  if (sql) return { kind: "extra", name: path, sql };
  if (!query.annotations.has(path)) return unread({ path });
  if (shownAnnotations(query).has(path)) return annotationEntry(path);
  const message = `\`${path}\` isn't selected, being an alias or left out by values(). Use annotate() for it.`;
  throw new Raised("FieldError", message, span);
}

/** Selects just these names. Gives those that are paths. */
function list(draft: Draft, names: readonly Path[]): Path[] {
  const entries = names.map((name) => entryFor(draft, name));
  const paths = names.filter((_, index) => entries[index]?.kind === "column");
  // Checked now, while the annotations that aren't named are still there to suggest.
  for (const { path, span } of paths) {
    const steps = path.split(SEPARATOR);
    if (!shownAnnotations(draft).has(steps[0] ?? "")) findRoute(draft, steps, span);
  }
  draft.selection = { ...selecting(entries), isListed: true };
  return paths;
}

/** Selects each column of the model in the place of a row or of other columns. Gives their paths. */
function spread(draft: Draft): Path[] {
  const paths = everyColumn(draft);
  const computed = draft.selection.entries.filter(({ kind }) => kind === "annotation" || kind === "extra");
  draft.selection = { ...draft.selection, entries: [...paths.map(unread), ...computed], isListed: false };
  return paths;
}

/** What `values` does to a query. With no names, it selects every column and annotation. */
export function selectValues(draft: Draft, names: readonly Path[]): void {
  draft.selectRelated = undefined;
  draft.loading = { mode: "defer", paths: [] };
  const paths = names.length > 0 ? list(draft, names) : spread(draft);
  pinGroups(scopeOf(draft));
  fillColumns(draft, paths);
}
