import type { Model } from "../orm/schema/model";
import type { Tables } from "./tables/tables";
import type { Task } from "./task";

interface Savepoint {
  readonly id: number;
  /** The tables that had been built, or given their shaped rows, when it was set. Absent until then. */
  prepared?: ReadonlySet<Model>;
}

/** The open blocks of a preview's transaction. One takes a savepoint only when something is written in it. */
export class Savepoints {
  private readonly open: Savepoint[] = [];
  private count = 0;
  /** The tables that statements have named so far. */
  readonly prepared = new Set<Model>();
  /** The tables whose sequences are where Django would find them. */
  readonly aligned = new Set<Model>();
  /** Where the sequence stood of each table that went with an undone block. Django's would have stayed there. */
  readonly drawn = new Map<Model, bigint>();

  constructor(private readonly tables: Tables) {}

  begin(): void {
    this.open.push({ id: ++this.count });
  }

  /** Must precede every write. */
  *set(): Task<void> {
    for (const savepoint of this.open.filter(({ prepared }) => !prepared)) {
      savepoint.prepared = new Set(this.prepared);
      yield* this.tables.savepoint("set", savepoint.id);
    }
  }

  *commit(): Task<void> {
    const savepoint = this.open.pop();
    if (savepoint?.prepared) yield* this.tables.savepoint("release", savepoint.id);
  }

  /** Gives the tables that have to be prepared again. */
  *rollBack(): Task<Model[]> {
    const { id = 0, prepared } = this.open.pop() ?? {};
    if (!prepared) return [];
    const undone = [...this.prepared].filter((model) => !prepared.has(model));
    const lost = this.tables.builtInPassing.filter((model) => undone.includes(model));
    for (const model of undone) this.prepared.delete(model);
    for (const model of lost) {
      const last = this.aligned.delete(model) ? yield* this.tables.lastDrawn(model) : undefined;
      if (last !== undefined) this.drawn.set(model, last);
    }
    yield* this.tables.savepoint("undo", id, lost);
    return undone;
  }
}
