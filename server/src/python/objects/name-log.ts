import type { Class } from "./class";

/** Notes which names of modules and classes are read while it is on. What was never read can be replaced in place. */
export class NameLog {
  isOn = false;
  /** Whether it is on for all work that outlasts a question. */
  coversIsolated = false;
  /** Those that were made while it was on, in order. */
  readonly classes: Class[] = [];

  during<Result>(isOn: boolean, work: () => Result): Result {
    const wasOn = this.isOn;
    this.isOn = isOn;
    try {
      return work();
    } finally {
      this.isOn = wasOn;
    }
  }
}

/** The part of the log for one namespace. A name counts also where it was found to be missing. */
export class NameReads {
  private readonly names = new Set<string>();
  private isListed = false;

  constructor(private readonly log: NameLog) {}

  note(name: string): void {
    if (this.log.isOn) this.names.add(name);
  }

  noteAll(): void {
    if (this.log.isOn) this.isListed = true;
  }

  /** For a name that only the host's own bookkeeping has read. */
  forget(name: string): void {
    this.names.delete(name);
  }

  has(name: string): boolean {
    return this.isListed || this.names.has(name);
  }
}
