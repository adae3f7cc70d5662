import { Interrupt } from "../../values/errors";
import type { Value } from "../objects/value";
import type { Block, Expression, Statement, StatementOf } from "../syntax/ast";
import { covers, exitOf } from "../syntax/walk";
import type { Frame } from "./frame";
import { type Evaluator, type Observation, Observer } from "./observer";

export interface GoalListener {
  /** Whether a statement on the way is to be left out. */
  passesOver?(statement: Statement): boolean;
  /** The goal is about to be evaluated. Not told of a name that is assigned to. */
  entered(): void;
  /** The run ends after this. */
  reached(seen: Observation): void;
}

/** Thrown once the goal has been evaluated. */
export class Reached extends Interrupt {}

/** Steers a run to one expression, and ends it there. Other paths are left alone. */
export class GoalObserver extends Observer {
  /** The values don't lead to the goal, so the run was made to go there. */
  isForced = false;

  constructor(
    evaluate: Evaluator,
    private readonly goal: Expression,
    private readonly listener: GoalListener,
  ) {
    super(evaluate, () => undefined);
  }

  override observe(node: Expression, frame: Frame, compute: Evaluator): Value {
    if (node === this.goal) this.listener.entered();
    return super.observe(node, frame, compute);
  }

  override record(...seen: Parameters<Observer["record"]>): void {
    super.record(...seen);
    const observation = this.observations.get(this.goal);
    if (!observation) return;
    this.listener.reached(observation);
    throw new Reached("the goal is reached");
  }

  override passesOver(statement: Statement): boolean {
    return this.listener.passesOver?.(statement) ?? false;
  }

  override steer(node: StatementOf<"if">, known: boolean | undefined, frame: Frame): boolean | undefined {
    const needed = this.wayThrough(node);
    if (needed === undefined || needed === known || (known !== undefined && this.mayComeBack(frame))) return undefined;
    this.isForced ||= known !== undefined;
    return needed;
  }

  override enters(block: Block, frame: Frame): boolean {
    const isEntered = this.holdsGoal(block) && !this.mayComeBack(frame);
    this.isForced ||= isEntered;
    return isEntered;
  }

  override explore(): void {
    // An expression that is passed over has no values to be evaluated with.
  }

  protected override wants(node: Expression): boolean {
    return node === this.goal;
  }

  /** A later pass of a loop may still get there by itself. */
  private mayComeBack({ py }: Frame): boolean {
    return py.tracer?.isInLoop === true && !this.isForced;
  }

  private holdsGoal(block: Block): boolean {
    return block.some((statement) => covers(statement, this.goal.start));
  }

  private wayThrough({ body, otherwise, end }: StatementOf<"if">): boolean | undefined {
    if (this.holdsGoal(body) || this.holdsGoal(otherwise)) return this.holdsGoal(body);
    const [leavesBody, leavesOtherwise] = [body, otherwise].map((block) => exitOf(block) !== undefined);
    return this.goal.start < end || leavesBody === leavesOtherwise ? undefined : leavesOtherwise;
  }
}
