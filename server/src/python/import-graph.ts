import type { Evaluation } from "./objects/evaluation";
import type { Module } from "./objects/value";

/** What the top level of one module has done with others. */
interface Ties {
  readonly uses: Set<Module>;
  /** The origins of its own objects, and of the others that it has changed. */
  readonly made: number[];
  readonly changed: Set<number>;
}

/** Tells which modules have to run again along with one. */
export class ImportGraph {
  private readonly ties = new WeakMap<Module, Ties>();
  private running: { readonly module: Module; readonly ties: Ties } | undefined;

  /** The module whose top level is running. */
  get current(): Module | undefined {
    return this.running?.module;
  }

  /** Does a module's work, which has `evaluation` to itself. */
  during<Result>(module: Module, evaluation: Evaluation, work: () => Result): Result {
    const outer = this.running;
    const ties = this.ties.get(module) ?? { uses: new Set(), made: [], changed: new Set() };
    this.ties.set(module, ties);
    ties.made.push(evaluation.origin);
    evaluation.changed = ties.changed;
    this.running = { module, ties };
    try {
      return work();
    } finally {
      this.running = outer;
    }
  }

  noteUse(module: Module): void {
    this.running?.ties.uses.add(module);
  }

  /** Some modules, and those among `all` that have used one of them, or that one of them has changed, and so on. */
  withDependents(modules: readonly Module[], all: readonly Module[]): Set<Module> {
    const found = new Set(modules);
    for (const module of found) {
      const { changed } = this.ties.get(module) ?? {};
      for (const other of all) {
        const ties = found.has(other) ? undefined : this.ties.get(other);
        if (ties && (ties.uses.has(module) || ties.made.some((origin) => changed?.has(origin)))) found.add(other);
      }
    }
    return found;
  }
}
