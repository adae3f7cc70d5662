import { Raised, Undecidable } from "../../values/errors";
import type { Expr } from "../expressions/nodes";
import { groupingKeys, hasAggregate } from "../expressions/properties";
import { typeOf } from "../expressions/types";
import { isField } from "../schema/field";
import { bind, scopeOf } from "./bind";
import { withRoot } from "./from";
import { checkAlias } from "./naming";
import { findRoute, memberNamed, SEPARATOR } from "./paths";
import type { Draft, Path } from "./query";
import { applyTransforms, readRoute } from "./references";
import { shownAnnotations, shownExtras } from "./selection";

/** Chooses the annotations that are selected. After `values`, new ones go at the end. */
export function showAnnotations(draft: Draft, names: Iterable<string>): void {
  const shown = new Set(names);
  draft.shown = shown;
  if (!draft.outputs?.size) return;
  const kept = [...draft.outputs].filter(([, output]) => typeof output !== "string" || shown.has(output));
  draft.outputs = new Map([...kept, ...[...shown].map((name) => [name, name] as const)]);
}

export function addAnnotation(draft: Draft, name: string, expression: Expr, shown = true): void {
  const bound = bind(draft, expression);
  if (!shown)
    showAnnotations(
      draft,
      [...shownAnnotations(draft).keys()].filter((other) => other !== name),
    );
  else if (draft.shown) showAnnotations(draft, [...draft.shown, name]);
  draft.annotations = new Map(draft.annotations).set(name, bound);
}

export function clearSelection(draft: Draft): void {
  draft.wholeRows = false;
  draft.columns = [];
  draft.outputs = undefined;
  draft.selectRelated = undefined;
  draft.shown = new Set();
  draft.shownExtra = new Set();
}

/** Django looks for the annotation's field in the query's own table, which only works where it is there. */
function transformedAnnotation(draft: Draft, annotation: Expr, transforms: string[], { path, span }: Path): Expr {
  if (annotation.kind === "column" && annotation.ref === draft.from.root) {
    return applyTransforms(draft, annotation, transforms, { span });
  }
  if (isField(typeOf(annotation)))
    throw new Undecidable(`\`${path}\` selects a transform of an annotation by its name`);
  const message = `values() can't apply a transform to an annotation. Write F("${path}") in annotate() instead.`;
  throw new Raised("AttributeError", message, span);
}

function selectColumns(draft: Draft, paths: readonly Path[]): void {
  draft.from = withRoot(draft.from);
  if (paths.length === 0) return;
  draft.wholeRows = false;
  draft.columns = paths.map((each) => {
    const [first = "", ...rest] = each.path.split(SEPARATOR);
    const annotation = memberNamed(draft.model, first) ? undefined : shownAnnotations(draft).get(first);
    if (annotation) return transformedAnnotation(draft, annotation, rest, each);
    return readRoute(scopeOf(draft), findRoute(draft, [first, ...rest], each.span));
  });
}

/** Selects these paths, under no names, and nothing else. */
export function selectOnly(draft: Draft, paths: readonly string[]): void {
  clearSelection(draft);
  selectColumns(
    draft,
    paths.map((path) => ({ path })),
  );
}

const everyColumn = ({ model }: Draft): Path[] => model.columns.map(({ attname }) => ({ path: attname }));

/** Fixes the groups as one for each of the model's rows, whatever is selected later. */
export function groupByWholeRows(draft: Draft): void {
  selectColumns(draft, everyColumn(draft));
  const annotations = [...shownAnnotations(draft).values()];
  draft.groupBy = [...draft.columns, ...annotations.flatMap((node) => groupingKeys(node, draft))];
}

/** Fixes the groups as what `values` has selected. Its transforms become annotations, to be grouped by position. */
export function groupByValues(draft: Draft): void {
  const named = new Map(
    draft.columnPaths.flatMap((path, index) => (draft.columns[index] ? [[path, draft.columns[index]] as const] : [])),
  );
  const computed = [...named].filter(([, node]) => node.kind !== "column");
  for (const [path] of computed) named.delete(path);
  if (draft.columnPaths.length > 0) {
    draft.annotations = new Map([...computed, ...draft.annotations]);
    if (draft.shown) showAnnotations(draft, [...draft.shown, ...computed.map(([path]) => path)]);
    draft.columns = [...named.values()];
    draft.columnPaths = [...named.keys()];
    draft.outputs &&= new Map([...draft.outputs, ...draft.columnPaths.map((path, index) => [path, index] as const)]);
  }
  const annotations = [...shownAnnotations(draft)].flatMap(([name, source]): Expr[] => {
    const keys = groupingKeys(source, draft);
    return keys.length === 0 || hasAggregate(source) ? keys : [{ kind: "selected", name, source }];
  });
  draft.groupBy = [...draft.columns, ...annotations];
}

/** Sorts the names of `values` into extras, annotations and the paths that are left to select. */
function sortOutputs(
  draft: Draft,
  paths: readonly Path[],
): { outputs: Map<string, number | string | Expr>; fields: Path[] } {
  const [extras, annotations] = [shownExtras(draft), shownAnnotations(draft)];
  const outputs = new Map<string, number | string | Expr>();
  const fields: Path[] = [];
  for (const { path, span } of paths) {
    checkAlias(path, span);
    const output = extras.get(path) ?? (annotations.has(path) ? path : undefined);
    if (output === undefined && draft.annotations.has(path)) {
      throw new Raised(
        "FieldError",
        `\`${path}\` isn't selected, being an alias or left out by values(). Use annotate() for it.`,
        span,
      );
    }
    outputs.set(path, output ?? fields.push({ path, span }) - 1);
  }
  // Checked now, while the annotations that aren't named are still there to suggest.
  for (const { path, span } of fields) {
    const names = path.split(SEPARATOR);
    if (!annotations.has(names[0] ?? "")) findRoute(draft, names, span);
  }
  return { outputs, fields };
}

/** What `values` does to a query. With no paths, it selects every column and annotation. */
export function selectValues(draft: Draft, paths: readonly Path[]): void {
  draft.selectRelated = undefined;
  draft.loading = { mode: "defer", paths: [] };
  draft.outputs = undefined;
  const { outputs, fields } = sortOutputs(draft, paths);
  if (paths.length > 0) {
    draft.wholeRows = false;
    draft.shownExtra = new Set([...outputs].filter(([, output]) => typeof output === "object").map(([name]) => name));
    draft.shown = new Set([...outputs.values()].filter((output) => typeof output === "string"));
  }
  if (draft.groupBy === "selected") groupByWholeRows(draft);
  else {
    const unselected = (key: Expr): Expr =>
      key.kind === "selected" && !outputs.has(key.name) ? (draft.annotations.get(key.name) ?? key.source) : key;
    draft.groupBy = draft.groupBy?.map(unselected);
  }
  const selected = paths.length > 0 ? fields : everyColumn(draft);
  draft.columns = [];
  draft.columnPaths = selected.map(({ path }) => path);
  selectColumns(draft, selected);
  if (paths.length > 0) draft.outputs = outputs;
}
