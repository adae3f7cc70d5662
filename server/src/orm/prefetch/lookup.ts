import type { Span } from "../../values/span";
import type { Placeholder } from "../placeholder";
import { contentTypeId } from "../query/content-type";
import type { Query } from "../query/query";
import type { Model } from "../schema/model";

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

/** A lookup as one lookup for each relation on its path. Its querysets and its `to_attr` belong to the last. */
export function hopsOf(lookup: Prefetch): Prefetch[] {
  const names = lookup.path.split("__");
  return names.map((path, index) => (index === names.length - 1 ? { ...lookup, path } : { path, span: lookup.span }));
}

/** The attribute that a hop fills. */
export const attributeOf = ({ path, toAttribute }: Prefetch): string => toAttribute ?? path;

/** The attributes that lead to the prefetched objects. */
export const destinationOf = (lookup: Prefetch): string[] => hopsOf(lookup).map(attributeOf);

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
