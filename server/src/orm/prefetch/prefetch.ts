import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Connection } from "../connection";
import type { Row } from "../fetch/row";
import type { Steps } from "../operation";
import type { Placeholder } from "../placeholder";
import { contentTypeId } from "../query/content-type";
import type { Query } from "../query/query";
import type { Model } from "../schema/model";
import { accessorNamed, unknownAccessor } from "./accessors";
import { fetchRelated } from "./levels";

/** One argument of `prefetch_related()`. */
export interface Prefetch {
  readonly path: string;
  readonly span?: Span;
  /** The querysets given for the last step: one, or for a GenericPrefetch one for each model. */
  readonly selections?: readonly Selection[];
  readonly toAttribute?: string;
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
      const step = { path: name, span: lookup.span };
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
    const related = yield* fetchRelated(accessor, lacking, step, this.connection);
    this.reached.set(route, related);
    const nested = accessor.kind === "generic" ? [] : (step.selections?.[0]?.prefetches ?? []);
    later.push(...nested.map((each) => ({ ...each, path: `${route}__${each.path}` })));
    return related;
  }
}

/** Loads related objects onto the rows, with one statement for each relation. */
export function* prefetch(rows: readonly Row[], lookups: readonly Prefetch[], connection: Connection): Steps<void> {
  if (rows.length === 0) return;
  const prefetcher = new Prefetcher(rows, connection);
  for (const lookup of lookups) yield* prefetcher.follow(lookup);
}
