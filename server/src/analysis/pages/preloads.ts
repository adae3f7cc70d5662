import type { Operation } from "../../orm/operation";
import { accessorOf } from "../../orm/prefetch/accessors";
import type { RelatedTree } from "../../orm/query/query";
import { isReverse, type Model } from "../../orm/schema/model";
import { type Anchor, anchorOf } from "../../python";
import type { Span } from "../../values/span";
import { accessorsAlong, sourcesOf } from "./lineage";
import type { TracedPage } from "./traced-page";

/** One argument of `select_related()` or `prefetch_related()`, as one page has used it. */
export interface Preload {
  readonly place: Anchor;
  /** The key of its queryset's model. */
  readonly model: string;
  /** The attributes that it fills. */
  readonly path: readonly string[];
  /** How many of those, from the first, the page has read, and of how many it had rows to read them from. */
  readonly read: number;
  readonly offered: number;
}

type Written = Pick<Preload, "path"> & { readonly span: Span | undefined };

function joinsOf(model: Model, { children }: RelatedTree): Written[] {
  return [...children].flatMap(([name, child]) => {
    const member = model.member(name);
    const accessor = member && accessorOf(member);
    if (!member || !accessor || accessor.kind === "generic") return [];
    const attribute = (isReverse(member) ? member.accessor : undefined) ?? name;
    const further = child.children.size > 0 ? joinsOf(accessor.model, child) : [{ span: child.span, path: [] }];
    return further.map(({ span, path }) => ({ span, path: [attribute, ...path] }));
  });
}

function writtenFor({ log }: TracedPage, operation: Operation): Written[] {
  const { query, prefetches = [] } = log.querysets.get(operation) ?? {};
  // A join takes a lock too.
  if (!query || query.lock) return [];
  const { model, selectRelated } = query;
  // `to_attr` fills a plain attribute, whose reading leaves no trace.
  const prefetched = prefetches.filter(({ toAttribute }) => toAttribute === undefined);
  const filling = prefetches.filter((each) => !prefetched.includes(each) || each.selections);
  return [
    ...(typeof selectRelated === "object" ? joinsOf(model, selectRelated) : []),
    ...prefetched.map(({ span, path }) => ({ span, path: path.split("__") })),
  ].filter(
    ({ path }) =>
      accessorsAlong(model, path).length === path.length &&
      !filling.some((each) => each.path.startsWith(`${path[0] ?? ""}__`)),
  );
}

/** What the project's own querysets load ahead on a page. */
export function preloadsOf(page: TracedPage): Preload[] {
  const { log, places, sent } = page;
  const pathsBy = (links: Parameters<typeof sourcesOf>[1][]): Map<Operation, Set<string>> => {
    const paths = new Map<Operation, Set<string>>();
    for (const { operation, path } of links.flatMap((link) => sourcesOf(log, link)))
      paths.set(operation, (paths.get(operation) ?? new Set<string>()).add(path.join(".")));
    return paths;
  };
  const read = pathsBy(log.reads);
  const held = pathsBy([...log.arrivals.keys()].map((instance) => ({ instance, attribute: "" })));
  return [...new Set(sent.map(({ operation }) => operation))].flatMap((operation) =>
    writtenFor(page, operation).flatMap(({ span, path }) => {
      const model = operation.query?.model;
      if (!span || !model || !places.isOwnFile(span.file)) return [];
      const starts = path.map((_, at) => path.slice(0, at));
      return {
        place: anchorOf(page.site.project.sources, span),
        model: model.key,
        path,
        read: starts.findLastIndex((start, at) => read.get(operation)?.has([...start, path[at]].join("."))) + 1,
        offered: starts.findLastIndex((start) => held.get(operation)?.has([...start, ""].join("."))) + 1,
      };
    }),
  );
}
