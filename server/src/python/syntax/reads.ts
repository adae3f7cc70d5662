import type { Block } from "./ast";

interface Readable {
  readonly parsed: Block | undefined;
}

let current: Reads | undefined;

/** The bodies of functions that some work has read, as they were then. */
export class Reads {
  private readonly bodies = new Map<Readable, Block | undefined>();

  static note(body: Readable): void {
    current?.bodies.set(body, body.parsed);
  }

  /** What the work reads also counts for any work that it is a part of. */
  during<Result>(work: () => Result): Result {
    const outer = current;
    current = new Reads();
    try {
      return work();
    } finally {
      this.include(current);
      current = outer?.include(current);
    }
  }

  include(other: Reads | undefined): this {
    for (const [body, block] of other?.bodies ?? []) this.bodies.set(body, block);
    return this;
  }

  areCurrent(): boolean {
    for (const [body, block] of this.bodies) if (body.parsed !== block) return false;
    return true;
  }
}
