import type { Assumptions } from "./assumptions";
import { currentEvaluation } from "./evaluation";
import { nextSerial } from "./serial";

/** A namespace, whose parts are its names, or a container, which is one part. */
export interface Changeable {
  /** From `nextSerial`. */
  readonly serial: number;
  /** Notes that a part is as it is only under the assumptions. */
  doubt(part: string, assumptions: Assumptions): void;
}

/** What code that may or may not run does to the objects that were there before it. */
export class Changes {
  private readonly newest = nextSerial();
  /** For each part: whether the code created it. */
  private readonly parts = new Map<Changeable, Map<string, boolean>>();

  watch<T>(work: () => T): T {
    return watchedBy(this, work);
  }

  note(owner: Changeable, part: string, isNew: boolean): void {
    if (owner.serial > this.newest) return;
    const parts = this.parts.get(owner) ?? new Map<string, boolean>();
    if (!parts.has(part)) this.parts.set(owner, parts.set(part, isNew));
  }

  /** Makes all that changed rest on the assumptions, but for new variables of `scope`, which have no other value. */
  restOn(assumptions: Assumptions, scope?: Changeable): void {
    for (const [owner, parts] of this.parts) {
      for (const [part, isNew] of parts) if (!isNew || owner !== scope) owner.doubt(part, assumptions);
    }
  }
}

export function watchedBy<T>(changes: Changes | undefined, work: () => T): T {
  const evaluation = currentEvaluation();
  const outer = evaluation.watching;
  evaluation.watching = changes;
  try {
    return work();
  } finally {
    evaluation.watching = outer;
  }
}

export function noteChange(owner: Changeable, part = "", isNew = false): void {
  currentEvaluation().watching?.note(owner, part, isNew);
}
