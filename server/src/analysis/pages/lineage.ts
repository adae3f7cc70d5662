import type { Link, RowLog } from "../../django/live/row-log";
import type { Operation } from "../../orm/operation";
import { type Accessor, accessorNamed } from "../../orm/prefetch/accessors";
import type { Model } from "../../orm/schema/model";

/** A fetch, and the attributes that lead from its rows to something. */
export interface Source {
  readonly operation: Operation;
  readonly path: readonly string[];
}

/** What an operation loads for one instance. */
export interface Need extends Link {
  /** The call that keeps it from using prefetched rows. */
  readonly bypass?: string;
}

const IGNORES_PREFETCH = /^(aggregate|get|first|last|latest|earliest|iterator|in_bulk)$/;

export function needOf(log: RowLog, operation: Operation): Need | undefined {
  const { owner, history: [start, ...steps] = [] } = log.querysets.get(operation) ?? {};
  if (!owner || !start) return log.loads.get(operation);
  const { method = "" } = operation;
  const bypass = steps.find((step) => step.method !== "all")?.method ?? IGNORES_PREFETCH.exec(method)?.[0];
  return { instance: owner.instance, attribute: start.method, bypass };
}

/** The fetches that could load a relation along with their rows, the nearest first. */
export function sourcesOf(log: RowLog, link: Link): Source[] {
  const sources: Source[] = [];
  const path: string[] = [];
  for (let next: Need | undefined = link; next && next.bypass === undefined;) {
    path.unshift(next.attribute);
    const arrival = log.arrivals.get(next.instance);
    if (!arrival || "instance" in arrival) {
      next = arrival;
      continue;
    }
    const { operation } = arrival;
    // What follows a foreign key has no queryset that anyone has written.
    if (!log.loads.has(operation)) sources.push({ operation, path: [...path] });
    next = needOf(log, operation);
  }
  return sources;
}

/** The relations along a path, for as long as it is made of relations. */
export function accessorsAlong(model: Model | undefined, path: readonly string[]): Accessor[] {
  const [first, ...rest] = path;
  const accessor = model && first !== undefined ? accessorNamed(model, first) : undefined;
  return accessor ? [accessor, ...accessorsAlong(accessor.kind === "generic" ? undefined : accessor.model, rest)] : [];
}
