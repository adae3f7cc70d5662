import type { Assumption } from "../../values/assumptions";
import { branching, merge, NONE, type Assumptions } from "../objects/assumptions";
import { Changes } from "../objects/changes";
import { Class } from "../objects/class";
import { Container } from "../objects/containers";
import { isScalar, plain, termsOf, Unknown, type Value } from "../objects/value";
import type { Block, Expression, ExpressionOf, Statement, StatementOf } from "../syntax/ast";
import { blocksOf, exitOf, partsOf, sharesScope } from "../syntax/walk";
import { assign } from "./assignment";
import { qualifyEffects, qualifyWrites } from "./possible-writes";
import type { Completion, Frame } from "./frame";
import { executeImport } from "./imports";
import { truth, undecided } from "./operators";
import { mayWrite } from "./unread";

/** A condition without its `not`, and whether that leaves it the right way round. */
function stripped(test: Expression): [Expression, boolean] {
  if (test.kind !== "unary" || test.operator !== "not") return [test, true];
  const [core, isUpright] = stripped(test.operand);
  return [core, !isUpright];
}

export function assumeCondition(test: Expression, holds: boolean, frame: Frame): Assumption {
  const [core, isUpright] = stripped(test);
  const taken = holds === isUpright;
  const branch = { condition: frame.text(core), taken };
  const assumption = branching(branch, frame.span(core), "condition", frame.quote(core), taken);
  frame.py.tracer?.note([assumption]);
  return assumption;
}

/** The way that the survey was asked to take a condition, where it would go as `preferred`. Undefined if it wasn't asked. */
export function askedOutcome(test: Expression, preferred: boolean, frame: Frame): boolean | undefined {
  const flipped = frame.py.survey?.flipped;
  if (!flipped?.size) return undefined;
  const [core, isUpright] = stripped(test);
  const text = frame.text(core);
  const stated = [true, false].find((outcome) => flipped.has(`${text}=${String(outcome)}`));
  if (stated !== undefined) return stated === isUpright;
  return flipped.has(text) ? !preferred : undefined;
}

/** Settles an unknown condition: as it went before in this frame, else as `preferred`. */
export function settle(test: Expression, preferred: boolean, frame: Frame): boolean {
  const [core, isUpright] = stripped(test);
  const earlier = frame.decisions.peek(frame.text(core));
  const holds =
    typeof earlier === "boolean" ? earlier === isUpright : (askedOutcome(test, preferred, frame) ?? preferred);
  remember(test, holds, frame);
  frame.py.evaluation.guesses++;
  return holds;
}

function remember(test: Expression, holds: boolean, frame: Frame): void {
  const [core, isUpright] = stripped(test);
  frame.decisions.set(frame.text(core), holds === isUpright);
}

/** Whether a statement ends a function with nothing to show. Undefined is the function's end. */
function givesUp(node: Statement | undefined): boolean {
  if (node?.kind !== "return") return node?.kind === "raise";
  const { value } = node;
  if (value?.kind === "call") return value.callee.kind === "attribute" && value.callee.name.text === "none";
  return (
    !value ||
    (value.kind === "constant" && value.value === null) ||
    (value.kind === "collection" && value.items.length === 0)
  );
}

/** `a.b is None`: an object's attributes are more often set than not. */
function asksIfUnset(test: Expression): boolean {
  const [left, right] = test.kind === "comparison" && test.operators[0] === "is" ? test.operands : [];
  return left?.kind === "attribute" && right?.kind === "constant" && right.value === null;
}

/** A guard clause is passed by, unless what comes after it gives up. Any other body is taken. */
function prefersBody({ test, body, otherwise }: StatementOf<"if">, next: Statement | undefined, frame: Frame): boolean {
  if (!exitOf(body)) return !asksIfUnset(test);
  if (exitOf(body) === "raise" || givesUp(body.at(-1))) return false;
  return exitOf(otherwise) !== undefined || (!frame.observer && givesUp(next));
}

export function executeIf(node: StatementOf<"if">, frame: Frame, next: Statement | undefined): Completion {
  const { test, body, otherwise } = node;
  const found = truth(frame.py, frame.evaluate(test));
  const isPlain = found !== undefined && !frame.observer && frame.py.assumptions.length === 0;
  if (isPlain && frame.py.tracer && frame.kind === "function") return frame.execute(found ? body : otherwise);
  const steered = frame.observer?.steer(node, found, frame);
  const known = steered === undefined ? found : undefined;
  if (known === false && frame.source.text.endsWith("TYPE_CHECKING", test.end)) importForAnnotations(body, frame);
  // No path to anywhere leads through a `raise`, whichever way the condition went before.
  if (known === undefined && (exitOf(body) === "raise" || exitOf(otherwise) === "raise"))
    remember(test, exitOf(body) !== "raise", frame);
  if (steered !== undefined) remember(test, steered, frame);
  const holds = known ?? settle(test, prefersBody(node, next, frame), frame);
  const taken = holds ? body : otherwise;
  const skipped = holds ? otherwise : body;
  // A known condition still rests on whatever its operands rest on.
  const inherited = frame.py.assumptions;
  const own = known === undefined ? [assumeCondition(test, holds, frame)] : NONE;
  const isDoubted = known === undefined || inherited.length > frame.control.length;
  if (isDoubted && frame.py.tracer && exitOf(skipped) !== "raise" && mayWrite(skipped))
    frame.py.tracer.decide(merge(inherited, own));
  const missed =
    frame.observer &&
    frame.explore(skipped, !isDoubted, () => {
      if (known === undefined) remember(test, !holds, frame);
      else doubtBlanks(test, frame);
      if (known === false) adoptClasses(test, frame);
    });
  if (exitOf(skipped) === "raise") return frame.execute(taken);
  return follow(taken, [skipped], merge(inherited, own), own, frame, missed);
}

/** A block that known values rule out is still there for a reason: those of its condition that are blank may not be. */
export function doubtBlanks(test: Expression, frame: Frame): void {
  for (const part of partsOf(test)) {
    const value =
      part.kind === "name" || part.kind === "attribute" ? frame.observer?.observations.get(part)?.value : undefined;
    const isBlank = value === null || value === "" || (value instanceof Container && truth(frame.py, value) === false);
    if (isBlank) assign(part, frame.unknown(part, `${frame.quote(part)} is set on a path that isn't followed`), frame);
  }
}

/** Under `if model is Book:` the name is that class, whichever one it was taken for before. */
function adoptClasses(test: Expression, frame: Frame): void {
  if (test.kind === "logical" && test.operator === "and") {
    for (const part of [test.left, test.right]) adoptClasses(part, frame);
  }
  const isEquality = test.kind === "comparison" && /^(is|==)$/.test(test.operators.join());
  const [name, other] = isEquality ? test.operands : [];
  const [held, cls] = [name, other].map((part) => part && frame.observer?.observations.get(part)?.value);
  if (name?.kind === "name" && held instanceof Class && cls instanceof Class) assign(name, cls, frame);
}

/**
 * Runs the block that was chosen under `assumptions`. Inside it, the `implied` ones go without saying. `missed` is
 * what a skipped block changed when it was tried.
 */
export function follow(
  taken: Block,
  skipped: readonly Block[],
  assumptions: Assumptions,
  implied: Assumptions,
  frame: Frame,
  missed?: Changes,
): Completion {
  const { control, observer } = frame;
  frame.py.tracer?.note(assumptions);
  const merged = merge(control, assumptions);
  if (merged.length === control.length) return frame.execute(taken);
  // Where the other path leaves, all that follows is reached only by this one.
  const isLasting = skipped.some((block) => exitOf(block) !== undefined);
  const impliedBefore = observer?.implied ?? NONE;
  frame.control = merged;
  if (observer) observer.implied = merge(impliedBefore, implied);
  try {
    return provisionally(assumptions, frame, () => frame.execute(taken));
  } finally {
    if (!isLasting) {
      const mayLeave = !observer && (hasExit(taken) || skipped.some(hasExit));
      if (!mayLeave) frame.control = control;
      if (observer) observer.implied = impliedBefore;
    }
    // After a `break` or a `continue`, the paths meet again.
    const rejoining = skipped.filter((block) => (exitOf(block) ?? "jump") === "jump");
    for (const block of rejoining) qualifyWrites(block, assumptions, frame);
    if (rejoining.length > 0) missed?.restOn(assumptions);
  }
}

/** Runs code that is reached only under the assumptions. Where each expression is observed, none of them knows that. */
export function provisionally<T>(assumptions: Assumptions, frame: Frame, work: () => T): T {
  if (!frame.observer) return work();
  const changes = new Changes();
  try {
    return changes.watch(work);
  } finally {
    changes.restOn(assumptions, frame.locals);
  }
}

function hasExit(block: Block): boolean {
  return block.some(
    (node) => node.kind === "return" || node.kind === "jump" || (sharesScope(node) && blocksOf(node).some(hasExit)),
  );
}

/** Imports are lazy, so those meant for type checkers cost nothing, and annotations need them. */
function importForAnnotations(block: Block, frame: Frame): void {
  for (const node of block) {
    if (node.kind === "import" || (node.kind === "importFrom" && node.names !== "*")) executeImport(node, frame, true);
  }
}

export function evaluateConditional({ test, then, otherwise }: ExpressionOf<"conditional">, frame: Frame): Value {
  const known = truth(frame.py, frame.evaluate(test));
  if (known !== undefined) return frame.evaluate(known ? then : otherwise);
  const holds = settle(test, !(then.kind === "constant" && then.value === null), frame);
  const [taken, skipped] = holds ? [then, otherwise] : [otherwise, then];
  const assumption = assumeCondition(test, holds, frame);
  const missed = new Changes();
  frame.observer?.explore(frame, false, () => missed.watch(() => frame.evaluate(skipped)));
  frame.py.assume(assumption);
  const value = provisionally([assumption], frame, () => frame.evaluate(taken));
  missed.restOn([assumption]);
  return value;
}

export function evaluateLogical(node: ExpressionOf<"logical">, frame: Frame): Value {
  const { py } = frame;
  const stopsAt = node.operator === "or";
  const left = frame.evaluate(node.left);
  const holds = truth(py, left);
  if (holds !== undefined) return holds === stopsAt ? left : frame.evaluate(node.right);
  const prefersLeft = stopsAt && isObject(left);
  if (askedOutcome(node.left, true, frame) !== undefined) {
    const isTrue = settle(node.left, prefersLeft || !stopsAt, frame);
    py.assume(assumeCondition(node.left, isTrue, frame));
    return isTrue === stopsAt ? left : frame.evaluate(node.right);
  }
  const [changes, earlierEffects] = [new Changes(), py.evaluation.effects.length];
  const right = changes.watch(() => py.attempt(() => frame.evaluate(node.right)));
  const reached = [assumeCondition(node.left, !stopsAt, frame)];
  changes.restOn(reached, frame.locals);
  qualifyEffects(frame, earlierEffects, reached);
  const text = frame.text(node);
  if (right === undefined) return undecided({ text }, left);
  // `x and False` is false whatever `x` is.
  if (right === stopsAt) return right;
  if (prefersLeft) {
    py.assume(assumeCondition(node.left, true, frame));
    return left;
  }
  if (isObject(right) && !(right instanceof Container)) {
    py.assume(...reached);
    return right;
  }
  // `count or 0` stands for the count in a sum.
  const terms = stopsAt && right === 0n ? termsOf([left]) : undefined;
  return (left instanceof Unknown ? left : undecided({ text }, left)).derive(text, { span: frame.span(node), terms });
}

/** Whether a value is worth going on with, as a queryset is and an unknown string isn't. */
function isObject(value: Value): boolean {
  return value instanceof Unknown ? value.cls !== undefined && !value.cls.facts.isFrozen : !isScalar(plain(value));
}
