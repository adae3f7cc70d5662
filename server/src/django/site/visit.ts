import type { Assumptions, Cause, Place, Scope } from "../../python";
import type { Assumption } from "../../values/assumptions";
import { Interrupt, type Raised } from "../../values/errors";
import { Session } from "../live/session";
import { Keepers } from "./keepers";
import { passedOver } from "./mistakes";
import type { View } from "./views";

/** What a site answered with a status of 400 or more, and where it was raised. */
export interface Failure {
  readonly error: Raised;
  readonly isCrash: boolean;
  readonly cause: Pick<Cause, "place" | "scope">;
}

/** The label of the scope in which the view runs. What is sent outside it is the same for every page. */
export const VIEW_SCOPE = "the view";

const MOST_GUESSES_OF_TAG = 500;

class Abandoned extends Interrupt {}

const isSame = (a: Raised, b: Raised): boolean =>
  a.type === b.type && a.span?.file === b.span?.file && a.span?.start === b.span?.start;

/** The session of a request. */
export class Visit extends Session {
  failure: Failure | undefined;
  view: View | undefined;
  /** Where the exception came from that has last left a call. */
  lastFailure: Failure["cause"] | undefined;
  private lastError: unknown;
  /** The errors that have ended earlier tries of this request. */
  excused: readonly Raised[] = [];
  hasMadeUpUser = false;
  /** Told before the first tag of a template. */
  beforeRendering: (() => void) | undefined;
  readonly keepers = new Keepers();
  override startsAfresh = true;

  /** The conditions that were guessed during the visit, and for each list of assumptions those among it. */
  private readonly guesses = new WeakSet<Assumption>();
  private guessCount = 0;
  /** The count at which the innermost tag is given up. */
  private guessesForTag = Infinity;
  /** Told how many conditions have been guessed. It may end the visit. */
  admitGuess: ((count: number) => void) | undefined;
  private met = new WeakMap<Assumptions, Assumptions>();

  override note(assumptions: Assumptions): void {
    super.note(assumptions);
    for (const each of assumptions) {
      if (!each.branch || this.guesses.has(each)) continue;
      this.guesses.add(each);
      this.admitGuess?.(++this.guessCount);
      if (this.guessCount > this.guessesForTag) throw new Abandoned("the limit is reached");
    }
  }

  /** Renders one tag of a template. Undefined where it is given up, having guessed too much by itself. */
  inTag<T>(work: () => T): T | undefined {
    const { guessCount: before, guessesForTag: outer, beforeRendering } = this;
    this.beforeRendering = undefined;
    beforeRendering?.();
    this.guessesForTag = before + MOST_GUESSES_OF_TAG;
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
      this.skip("too many conditions are not known, so the rest of this tag is left out");
      this.guessCount = before;
      return undefined;
    } finally {
      this.guessesForTag = outer + this.guessCount - before;
    }
  }

  /** What was assumed as the site started reaches nearly every value, and carrying it along takes a third of the time. */
  override meet(assumptions: Assumptions): Assumptions {
    let carried = this.met.get(assumptions);
    if (carried) return carried;
    super.note(assumptions);
    this.met.set(assumptions, (carried = assumptions.filter((each) => this.guesses.has(each))));
    return carried;
  }

  override forgetDoubts(): void {
    super.forgetDoubts();
    this.met = new WeakMap();
  }

  override excuse(error: Raised): string | undefined {
    return this.excused.some((each) => isSame(each, error)) ? passedOver(error) : undefined;
  }

  override inside<T>(scope: Scope | undefined, work: () => T): T {
    return super.inside(scope, () => {
      try {
        return work();
      } catch (error) {
        if (error !== this.lastError)
          [this.lastError, this.lastFailure] = [error, { place: this.place, scope: this.scope }];
        throw error;
      }
    });
  }

  /** The middleware around the view is in no statement's stack, and the view's name is at the end of each. */
  inView<T>(work: () => T): T {
    const place = (): Place | undefined => this.view?.place;
    const scope: Scope = {
      kind: "call",
      label: VIEW_SCOPE,
      get place() {
        return place();
      },
      parent: undefined,
      passes: 0,
      isMinor: true,
    };
    return this.inside(scope, work);
  }
}
