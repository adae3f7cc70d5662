import { AssumptionSet, isAmong } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import { merge, NONE, restOn, swapAssumptions, type Assumptions } from "../objects/assumptions";
import { tentatively } from "../objects/journal";
import type { Value } from "../objects/value";
import type { Block, Expression, Statement, StatementOf } from "../syntax/ast";
import { operandsOf } from "../syntax/walk";
import type { Frame } from "./frame";

/** What evaluating one expression gave. */
export interface Observation<Note = unknown> {
  /** Absent where it raised. */
  readonly value?: Value;
  readonly raised?: Raised;
  /** What the surveyor noted about the value at that moment. */
  readonly note?: Note;
  /** What natives emitted while it was evaluated, in order. */
  readonly effects: readonly unknown[];
  /** Why a call that it made could not be followed. There may then be further effects. */
  readonly callFailure?: string;
  /** The internal error that it met. */
  readonly fault?: string;
  readonly assumptions: Assumptions;
  /** True where the values known from the source never lead here. */
  readonly isUnreached: boolean;
}

const NO_EFFECTS: readonly never[] = [];

export type Evaluator = (node: Expression, frame: Frame) => Value;

/** Records each expression of a scope the first time that it is evaluated, and steers evaluation down every path. */
export class Observer<Note = unknown> {
  readonly observations = new Map<Expression, Observation<Note>>();
  readonly visited = new Set<Statement>();
  /** Assumptions that go without saying at this point: it can only be reached if they hold. */
  implied: Assumptions = NONE;
  /** Assumptions that others have since taken the place of. */
  readonly spent = new AssumptionSet();
  private isUnreached = false;

  constructor(
    private readonly evaluate: Evaluator,
    private readonly noteOf: (value: Value) => Note,
  ) {}

  observe(node: Expression, frame: Frame, compute: Evaluator): Value {
    if (!this.wants(node)) return compute(node, frame);
    const { effects, callFailures, faults } = frame.py.evaluation;
    const firstEffect = effects.length;
    const firstFailure = callFailures.length;
    const firstFault = faults.length;
    const outer = swapAssumptions(NONE);
    const finish = (value: Value | undefined, raised: Raised | undefined): void => {
      let all = swapAssumptions(outer);
      restOn(all);
      const emitted = effects.length > firstEffect ? effects.slice(firstEffect) : NO_EFFECTS;
      for (const { assumptions } of emitted) all = merge(all, assumptions);
      this.record(
        node,
        { value, raised, fault: faults.length > firstFault ? faults[firstFault] : undefined },
        all,
        emitted.length > 0 ? emitted.map((each) => each.effect) : NO_EFFECTS,
        callFailures.length > firstFailure ? callFailures.at(-1) : undefined,
      );
      if (node.kind !== "comprehension" && node.kind !== "lambda") this.sweep(operandsOf(node), frame);
    };
    try {
      const value = compute(node, frame);
      finish(value, undefined);
      return value;
    } catch (error) {
      if (error instanceof Raised) finish(undefined, error);
      else restOn(outer);
      throw error;
    }
  }

  record(
    node: Expression,
    outcome: Pick<Observation, "value" | "raised" | "fault">,
    given: Assumptions,
    effects: readonly unknown[] = NO_EFFECTS,
    callFailure?: string,
  ): void {
    if (!this.wants(node)) return;
    const { value, raised, fault } = outcome;
    const outer = swapAssumptions(given);
    const note = value === undefined ? undefined : this.noteOf(value);
    const all = swapAssumptions(outer);
    const assumptions =
      all.length > 0 ? all.filter((each) => !isAmong(this.implied, each) && !this.spent.has(each)) : all;
    this.observations.set(node, {
      value,
      raised,
      note,
      callFailure,
      fault,
      effects,
      assumptions,
      isUnreached: this.isUnreached,
    });
  }

  /** Evaluates those of the expressions that were passed over. */
  sweep(nodes: readonly Expression[], frame: Frame): void {
    for (const node of nodes) {
      if (node.kind === "constant" || this.observations.has(node)) continue;
      this.explore(frame, true, () => this.evaluate(node, frame));
    }
  }

  /** Whether a statement is to be left out. */
  passesOver(_: Statement, _frame: Frame): boolean {
    return false;
  }

  /** The way that an `if` has to go, whatever its condition says. */
  steer(_: StatementOf<"if">, _known: boolean | undefined, _frame: Frame): boolean | undefined {
    return undefined;
  }

  /** Whether a block that isn't run is to be tried. */
  enters([first]: Block, _: Frame): boolean {
    return first !== undefined && !this.visited.has(first);
  }

  /** Looks at expressions that aren't evaluated. */
  explore(frame: Frame, isUnreached: boolean, work: () => unknown): void {
    this.tryPath(frame, isUnreached, work);
  }

  /** Runs a path that isn't taken, and leaves no trace of it but observations. */
  tryPath(frame: Frame, isUnreached: boolean, work: () => unknown): void {
    const { py, control, guards } = frame;
    const { evaluation } = py;
    const before = {
      isUnreached: this.isUnreached,
      implied: this.implied,
      effects: evaluation.effects.length,
      callFailures: evaluation.callFailures.length,
    };
    const { guesses } = py;
    const assumptions = swapAssumptions(NONE);
    this.isUnreached ||= isUnreached;
    frame.guards = 0;
    try {
      tentatively(work);
    } catch (error) {
      // How a path ends that isn't taken is of no interest, unless it is by a bug of ours.
      py.reasonFor(error);
    } finally {
      swapAssumptions(assumptions);
      frame.control = control;
      frame.guards = guards;
      evaluation.effects.length = before.effects;
      evaluation.callFailures.length = before.callFailures;
      evaluation.guesses = guesses;
      this.isUnreached = before.isUnreached;
      this.implied = before.implied;
    }
  }

  protected wants(node: Expression): boolean {
    if (node.kind === "constant") return false;
    const earlier = this.observations.get(node);
    return !earlier || (earlier.isUnreached && !this.isUnreached);
  }
}
