import { Raised } from "../../../values/errors";
import { SEPARATOR } from "../paths";
import { edit, type Lock, type Path, type Query, type RelatedTree } from "../query";
import { refuseCombined, refuseValues } from "./guards";

const NO_PATHS: RelatedTree = { children: new Map() };

/** Paths, merged where they start alike. */
export function pathTree(paths: readonly Path[], start = NO_PATHS): RelatedTree {
  const graft = (tree: RelatedTree, [name, ...rest]: readonly string[], span: Path["span"]): RelatedTree => {
    if (name === undefined) return tree;
    const child = graft(tree.children.get(name) ?? { ...NO_PATHS, span }, rest, span);
    return { ...tree, children: new Map(tree.children).set(name, child) };
  };
  return paths.reduce((tree, { path, span }) => graft(tree, path.split(SEPARATOR), span), start);
}

function refuseWithoutInstances(query: Query, method: string): void {
  refuseCombined(query, method);
  refuseValues(query, method);
}

/** No paths follows every foreign key that can't be null; null follows none. */
export function selectRelated(query: Query, paths: readonly Path[] | null): Query {
  refuseWithoutInstances(query, "select_related");
  const earlier = typeof query.selectRelated === "object" ? query.selectRelated : undefined;
  return edit(query, (draft) => {
    draft.selectRelated = paths ? paths.length === 0 || pathTree(paths, earlier) : undefined;
  });
}

const without = (paths: readonly Path[], others: readonly Path[]): Path[] =>
  paths.filter(({ path }) => !others.some((other) => other.path === path));

function deferring({ mode, paths: earlier }: Query["loading"], paths: readonly Path[] | null): Query["loading"] {
  if (mode === "defer" || !paths) return { mode: "defer", paths: paths ? [...earlier, ...paths] : [] };
  const left = without(earlier, paths);
  return left.length > 0 ? { mode, paths: left } : { mode: "defer", paths: without(paths, earlier) };
}

/** Null loads every field again. */
export function defer(query: Query, paths: readonly Path[] | null): Query {
  refuseWithoutInstances(query, "defer");
  return edit(query, (draft) => (draft.loading = deferring(query.loading, paths)));
}

export function only(query: Query, paths: readonly Path[]): Query {
  refuseWithoutInstances(query, "only");
  const filtered = paths.find(({ path }) => query.filteredRelations.has(path.split(SEPARATOR)[0] ?? ""));
  if (filtered) throw new Raised("ValueError", "only() can't name the fields of a FilteredRelation.", filtered.span);
  const named = paths.map((each) => (each.path === "pk" ? { ...each, path: query.model.pk.name } : each));
  const { mode, paths: earlier } = query.loading;
  return edit(
    query,
    (draft) => (draft.loading = { mode: "only", paths: mode === "defer" ? without(named, earlier) : named }),
  );
}

export function selectForUpdate(query: Query, lock: Lock): Query {
  if (lock.nowait && lock.skipLocked) {
    throw new Raised(
      "ValueError",
      "A locked row can either fail the query (`nowait`) or be skipped (`skip_locked`), not both.",
    );
  }
  return edit(query, (draft) => (draft.lock = lock));
}
