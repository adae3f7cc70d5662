import type { HistoryEntry, Operation } from "../../orm/operation";
import { type Cause, isInstalledCode, type Place, type Range, type SourceFile, type Value } from "../../python";
import type { Queryset } from "../query/state";

/** A relation or a deferred field of one instance. */
export interface Link {
  readonly instance: Value;
  readonly attribute: string;
}

/** The operation that fetched an instance, or the one that it came along with. */
export type Arrival = { readonly operation: Operation } | Link;

/** Where the instances of one run came from, and which of their relations were read. Kept only where a database asks for it. */
export class RowLog {
  readonly arrivals = new Map<Value, Arrival>();
  /** The operations that load what an instance came without. */
  readonly loads = new Map<Operation, Link>();
  readonly querysets = new Map<Operation, Queryset>();
  /** The relations that were read, whether or not that took a statement. */
  readonly reads: Link[] = [];
  /** Where each step of a queryset was taken. Those taken as a module was imported are absent. */
  readonly steps = new Map<HistoryEntry, Pick<Cause, "place" | "scope">>();
  /** The tags of templates, fields of serializers and columns of the admin that were run. */
  readonly declarations = new Set<Place>();
  /** The offsets that the run has passed in each file. Those of packages are not kept. */
  readonly passed = new Map<SourceFile, Set<number> | null>();
  latest: Operation | undefined;
  /** A measure of the work done that doesn't depend on the machine. */
  moves = 0;

  moved(source: SourceFile, { start }: Range): void {
    this.moves++;
    let offsets = this.passed.get(source);
    if (offsets === undefined) this.passed.set(source, (offsets = isInstalledCode(source.path) ? null : new Set()));
    offsets?.add(start);
  }

  /** The latest operation has loaded this. */
  loaded(instance: Value, attribute: string): void {
    if (this.latest) this.loads.set(this.latest, { instance, attribute });
  }
}
