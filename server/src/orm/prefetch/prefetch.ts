import { assuming } from "../../values/assumptions";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Connection } from "../connection";
import { isStandIn, type Row } from "../fetch/row";
import { fetchRows } from "../fetch/rows";
import type { Steps } from "../operation";
import type { Placeholder } from "../placeholder";
import { contentTypeId } from "../query/content-type";
import type { Query } from "../query/query";
import type { Model } from "../schema/model";
import { type Accessor, accessorNamed, managedSelection, unknownAccessor } from "./accessors";
import { fetchRelated } from "./levels";

/** One argument of `prefetch_related()`. */
export interface Prefetch {
  readonly path: string;
  readonly span?: Span;
  /** The querysets given for the last step: one, or for a GenericPrefetch one for each model. */
  readonly selections?: readonly Selection[];
  readonly toAttribute?: string;
  /** For a lookup that a related queryset brings along: the relations that were followed to that queryset. */
  readonly trail?: readonly Accessor[];
}

/** A query, and what is prefetched for its rows. */
export interface Selection {
  readonly query: Query;
  readonly prefetches: readonly Prefetch[];
}

/** The attributes that lead to the prefetched objects. */
export function destinationOf({ path, toAttribute }: Prefetch): string[] {
  const steps = path.split("__");
  return toAttribute === undefined ? steps : [...steps.slice(0, -1), toAttribute];
}

/** The content types that following a GenericForeignKey has to tell apart. */
export function contentTypesFor(model: Model, prefetches: readonly Prefetch[]): Placeholder[] {
  if (prefetches.length === 0) return [];
  const namesIn = (each: Prefetch): string[] => [
    ...each.path.split("__"),
    ...(each.selections ?? []).flatMap((selection) => selection.prefetches.flatMap(namesIn)),
  ];
  const names = prefetches.flatMap(namesIn);
  const { models } = model.schema;
  const isGeneric = models.some((each) =>
    names.some((name) => each.field(name)?.relation?.kind === "genericForeignKey"),
  );
  return isGeneric ? models.filter((each) => !each.madeFor).map(contentTypeId) : [];
}

const MOST_ROUNDS = 30;

class Prefetcher {
  private readonly reached = new Map<string, readonly Row[]>();

  constructor(
    private readonly roots: readonly Row[],
    private readonly connection: Connection,
  ) {}

  *follow(lookup: Prefetch): Steps<void> {
    const destination = destinationOf(lookup);
    if (this.reached.has(destination.join("__"))) {
      if (!lookup.selections) return;
      const problem = `\`${destination.join("__")}\` was already prefetched with another queryset. Put this Prefetch first.`;
      throw new Raised("ValueError", problem, lookup.span);
    }
    const later: Prefetch[] = [];
    let rows = this.roots;
    for (const [level, name] of lookup.path.split("__").entries()) {
      if (rows.length === 0) break;
      const route = destination.slice(0, level + 1).join("__");
      const isLast = level === destination.length - 1;
      const step = { path: name, span: lookup.span, trail: lookup.trail };
      rows =
        this.reached.get(route) ?? (yield* this.descend(rows, isLast ? { ...lookup, ...step } : step, route, later));
    }
    for (const nested of later) yield* this.follow(nested);
  }

  /** One step of a path. What the step's own queryset prefetches is added to `later`. */
  private *descend(rows: readonly Row[], step: Prefetch, route: string, later: Prefetch[]): Steps<readonly Row[]> {
    const [first] = rows;
    if (!first) return [];
    const attribute = step.toAttribute ?? step.path;
    const accessor = accessorNamed(first.model, step.path);
    if (!accessor && !first.related.has(step.path)) throw unknownAccessor(first, step);
    const isTaken =
      first.model.field(attribute) ?? accessorNamed(first.model, attribute) ?? first.values.get(attribute);
    // Django takes an attribute that exists for one that it has fetched.
    if (attribute !== step.path && isTaken !== undefined) return [];
    if (step.toAttribute !== undefined && first.model.member(step.toAttribute)) {
      throw new Raised("ValueError", `to_attr="${attribute}" would hide a field of ${first.model.name}.`, step.span);
    }
    const lacking = rows.filter((row) => !row.related.has(attribute));
    if (!accessor || lacking.length === 0) return rows.flatMap((row) => row.related.get(attribute) ?? []);
    if (this.goesInCircles(accessor, step, first)) return [];
    const { connection } = this;
    const trail = [...(step.trail ?? []), accessor];
    const related = yield* fetchRelated(accessor, lacking, step, {
      connection,
      *load(query, prefetches) {
        const fetched = yield* fetchRows(query, connection);
        yield* prefetch(
          fetched,
          prefetches.map((each) => ({ ...each, trail })),
          connection,
        );
        return fetched;
      },
    });
    this.reached.set(route, related);
    const nested = accessor.kind === "generic" ? [] : (step.selections?.[0] ?? managedSelection(accessor)).prefetches;
    later.push(...nested.map((each) => ({ ...each, path: `${route}__${each.path}`, trail })));
    return related;
  }

  /** Managers that prefetch each other stop only where the rows run out, and imagined rows never do. */
  private goesInCircles({ kind, field }: Accessor, { path, selections, trail = [] }: Prefetch, owner: Row): boolean {
    const rounds = selections ? 0 : trail.filter((each) => each.kind === kind && each.field === field).length;
    if (rounds > MOST_ROUNDS) {
      throw new Undecidable(
        `managers prefetch \`${path}\` more than ${MOST_ROUNDS} levels deep, and perhaps without end`,
      );
    }
    if (rounds < 2 || !isStandIn(owner)) return false;
    this.connection.assume(assuming("prefetchEnds", path));
    return true;
  }
}

/** Loads related objects onto the rows, with one statement for each relation. */
export function* prefetch(rows: readonly Row[], lookups: readonly Prefetch[], connection: Connection): Steps<void> {
  if (rows.length === 0) return;
  const prefetcher = new Prefetcher(rows, connection);
  for (const lookup of lookups) yield* prefetcher.follow(lookup);
}

/** For rows whose keys may be deferred. Loading a key prefetches again, so two keys would load each other for ever. */
export function prefetchPartRows(
  rows: readonly Row[],
  lookups: readonly Prefetch[],
  connection: Connection,
): Steps<void> {
  const [first] = rows;
  const keys = [...new Set(lookups.map(({ path }) => first?.model.field(path.split("__")[0] ?? "")))].filter(
    (field) => field?.column !== undefined || field?.relation?.kind === "genericForeignKey",
  );
  const isSeveral = keys.length > 1 || keys.some((field) => field?.relation?.kind !== "foreignKey");
  if (isSeveral && keys.some((field) => field && !first?.values.has(field.attname))) {
    throw new Undecidable("a base manager prefetches along several deferred columns, each of which loads the others");
  }
  return prefetch(rows, lookups, connection);
}
