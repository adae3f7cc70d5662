import { AssumptionSet } from "../../values/assumptions";
import type { Raised } from "../../values/errors";
import type { Assumptions } from "../objects/assumptions";
import type { FunctionDefinition, Range, SourceFile } from "../syntax/ast";
import type { Observer } from "./observer";
import { Patches } from "./patches";
import { SeededRandom } from "./random";

/** A stretch of source that is being evaluated. */
export interface Place extends Range {
  readonly source: SourceFile;
}

/** What code runs inside of. Through their parents, scopes make the tree that effects hang in. */
export interface Scope {
  readonly kind: "call" | "loop" | "transaction";
  readonly label: string;
  /** Where it is entered from. Absent for a call that the host makes. */
  readonly place: Place | undefined;
  readonly parent: Scope | undefined;
  /** For a loop: the passes so far. */
  passes: number;
  isRolledBack?: boolean;
  /** It only frames what is in it, and is left out of the tree. */
  isMinor?: boolean;
}

export function innermostCall(scope: Scope | undefined): Scope | undefined {
  return scope && scope.kind !== "call" ? innermostCall(scope.parent) : scope;
}

/** Where something happens, and when: each has a higher `order` than the one before. */
export interface Cause {
  readonly scope: Scope | undefined;
  readonly place: Place | undefined;
  readonly order: number;
}

/** Code that was not followed, and may send statements. */
export interface Gap extends Cause {
  readonly reason: string;
  readonly mayWrite: boolean;
  /** It was followed, and raised. */
  readonly isError: boolean;
}

/** The expression that a run is meant to get to. */
export interface Goal {
  /** The functions that it is in. */
  readonly functions: ReadonlySet<FunctionDefinition>;
  readonly observer: Observer;
}

/** Follows the one path that values lead down, and keeps what it passed through and what it had to pass by. */
export class Tracer {
  scope: Scope | undefined;

  /** All that was assumed on the way. */
  readonly assumed = new AssumptionSet();
  /** The guesses that chose between blocks of which one may write. */
  readonly decisive = new AssumptionSet();
  /** The results of calls that were not followed. What is done with them is no further gap. */
  readonly unfollowed = new WeakSet<object>();
  readonly chance = new SeededRandom();
  readonly patches = new Patches();
  goal: Goal | undefined;
  /** Whether nothing but imports has run before, as in a test. */
  startsAfresh = false;
  /** How many statements the host has sent. */
  statements = 0;
  private source: SourceFile | undefined;
  private range: Range | undefined;
  private events = 0;
  private readonly skipped = new Map<string, Gap>();

  get gaps(): Gap[] {
    return [...this.skipped.values()];
  }

  get place(): Place | undefined {
    const { source, range } = this;
    return source && range && { source, start: range.start, end: range.end };
  }

  moveTo(source: SourceFile, range: Range): void {
    this.source = source;
    this.range = range;
  }

  /** Back to the host, which is at no place in the source. */
  leave(): void {
    this.source = this.range = undefined;
  }

  cause(): Cause {
    return { scope: this.scope, place: this.place, order: this.events++ };
  }

  scopeFor(kind: Scope["kind"], label: string): Scope {
    return { kind, label, place: this.place, parent: this.scope, passes: 0 };
  }

  within<T>(kind: Scope["kind"], label: string, work: (scope: Scope) => T): T {
    const scope = this.scopeFor(kind, label);
    return this.inside(scope, () => work(scope));
  }

  /** Does work as a call from a place that is no Python of its own, such as a template's tag. */
  through<T>(place: Place, label: string, isMinor: boolean, work: () => T): T {
    return this.inside({ kind: "call", label, place, parent: this.scope, passes: 0, isMinor }, work);
  }

  inside<T>(scope: Scope | undefined, work: () => T): T {
    const { scope: outer, source, range } = this;
    this.scope = scope;
    try {
      return work();
    } finally {
      [this.scope, this.source, this.range] = [outer, source, range];
    }
  }

  note(assumptions: Assumptions): void {
    for (const each of assumptions) this.assumed.add(each);
  }

  /** Notes the assumptions that a value brings, and gives those that have to travel on with it. */
  meet(assumptions: Assumptions): Assumptions {
    this.note(assumptions);
    return assumptions;
  }

  /** Notes assumptions on which it may depend what is written. */
  decide(assumptions: Assumptions): void {
    this.note(assumptions);
    for (const each of assumptions) this.decisive.add(each);
  }

  /** For an error that the run is to pass over: the reason to give for the gap. */
  excuse?(error: Raised): string | undefined;

  /** Whether the current function is in a loop. */
  get isInLoop(): boolean {
    let { scope } = this;
    while (scope?.kind === "transaction") scope = scope.parent;
    return scope?.kind === "loop";
  }

  /** Forgets the gaps and the assumptions so far. */
  forgetDoubts(): void {
    this.skipped.clear();
    for (const set of [this.assumed, this.decisive]) for (const each of [...set]) set.delete(each);
  }

  /** As `skip`, for a place that the run has left. */
  skipAt({ scope, place }: Pick<Cause, "scope" | "place">, reason: string): void {
    this.inside(scope, () => {
      this.source = place?.source;
      this.range = place;
      this.skip(reason);
    });
  }

  /** Notes that the code at this place is not followed. */
  skip(reason: string, mayWrite = false, isError = false): void {
    const key = `${this.source?.path ?? ""}:${this.range?.start ?? 0} ${reason}`;
    const earlier = this.skipped.get(key);
    this.skipped.set(
      key,
      earlier ? { ...earlier, mayWrite: earlier.mayWrite || mayWrite } : { ...this.cause(), reason, mayWrite, isError },
    );
  }
}
