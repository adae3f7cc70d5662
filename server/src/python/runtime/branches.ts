import { merge, NONE, type Assumptions } from "../objects/assumptions";
import { Container } from "../objects/containers";
import { Holder, isScalar, Module, plain, Unknown, type Value } from "../objects/value";
import type { Block, Expression, ExpressionOf, Statement, StatementOf } from "../syntax/ast";
import { exitOf, namesBoundBy, partsOf, receiverOf, sharesScope, statementsIn, targetsOf } from "../syntax/walk";
import { assign } from "./assignment";
import { evaluate } from "./evaluate";
import { executeBlock, exploreBlock, type Completion } from "./execute";
import type { Frame } from "./frame";
import { executeImport } from "./imports";
import { truth, undecided } from "./operators";

const CHANGING_METHODS = /^(add|negate|(add|set|clear)_\w+)$/;

/** A condition without its `not`, and whether that leaves it the right way round. */
function stripped(test: Expression): [Expression, boolean] {
  if (test.kind !== "unary" || test.operator !== "not") return [test, true];
  const [core, isUpright] = stripped(test.operand);
  return [core, !isUpright];
}

export function assumeCondition(test: Expression, holds: boolean, frame: Frame): string {
  const [core, isUpright] = stripped(test);
  const taken = holds === isUpright;
  const assumption = `${frame.quote(core)} is ${taken ? "true" : "false"}`;
  frame.py.branches.set(assumption, { condition: frame.text(core), taken });
  return assumption;
}

/** Settles an unknown condition: as it went before in this frame, else as `preferred`. */
export function settle(test: Expression, preferred: boolean, frame: Frame): boolean {
  const [core, isUpright] = stripped(test);
  const earlier = frame.decisions.peek(frame.text(core));
  const isFlipped = frame.py.survey?.flipped?.has(frame.text(core)) ?? false;
  const holds = typeof earlier === "boolean" ? earlier === isUpright : preferred !== isFlipped;
  remember(test, holds, frame);
  frame.py.guesses++;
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
  const known = truth(frame.py, evaluate(test, frame));
  if (known === false && frame.text(test).endsWith("TYPE_CHECKING")) importForAnnotations(body, frame);
  // No path to anywhere leads through a `raise`, whichever way the condition went before.
  const raises = [body, otherwise].findIndex((block) => exitOf(block) === "raise");
  if (known === undefined && raises >= 0) remember(test, raises === 1, frame);
  const holds = known ?? settle(test, prefersBody(node, next, frame), frame);
  const [taken, skipped] = holds ? [body, otherwise] : [otherwise, body];
  // A known condition still rests on whatever its operands rest on.
  const inherited = frame.py.assumptions;
  const own = known === undefined ? [assumeCondition(test, holds, frame)] : NONE;
  const isDoubted = known === undefined || inherited.length > frame.control.length;
  exploreBlock(skipped, frame, !isDoubted, () => {
    if (known === undefined) remember(test, !holds, frame);
    else doubtBlanks(test, frame);
  });
  if (exitOf(skipped) === "raise") return executeBlock(taken, frame);
  return follow(taken, [skipped], merge(inherited, own), own, frame);
}

/** A block that known values rule out is still there for a reason: those of its condition that are blank may not be. */
function doubtBlanks(test: Expression, frame: Frame): void {
  for (const part of partsOf(test)) {
    const value =
      part.kind === "name" || part.kind === "attribute" ? frame.observer?.observations.get(part)?.value : undefined;
    const isBlank = value === null || value === "" || (value instanceof Container && truth(frame.py, value) === false);
    if (isBlank) assign(part, frame.unknown(part, `${frame.quote(part)} is set on a path that isn't followed`), frame);
  }
}

/** Runs the block that was chosen under `assumptions`. Inside it, the `implied` ones go without saying. */
export function follow(
  taken: Block,
  skipped: readonly Block[],
  assumptions: Assumptions,
  implied: Assumptions,
  frame: Frame,
): Completion {
  const { control, observer } = frame;
  if (assumptions.every((each) => control.includes(each))) return executeBlock(taken, frame);
  // Where the other path leaves, all that follows is reached only by this one.
  const isLasting = skipped.some((block) => exitOf(block) !== undefined);
  const impliedBefore = observer?.implied ?? NONE;
  frame.control = merge(control, assumptions);
  if (observer) observer.implied = merge(impliedBefore, implied);
  try {
    return executeBlock(taken, frame);
  } finally {
    if (!isLasting) {
      const mayLeave = [taken, ...skipped].some(hasExit) && !observer;
      if (!mayLeave) frame.control = control;
      if (observer) observer.implied = impliedBefore;
      for (const block of skipped) qualifyWrites(block, assumptions, frame);
    }
  }
}

function hasExit(block: Block): boolean {
  return [...statementsIn(block, sharesScope)].some(({ kind }) => kind === "return" || kind === "jump");
}

/** What a block that didn't run would have changed has its present value only under the assumptions. */
export function qualifyWrites(block: Block, assumptions: Assumptions, frame: Frame): void {
  for (const statement of statementsIn(block, sharesScope)) {
    for (const name of namesBoundBy(statement)) frame.holderOf(name)?.qualify(name, assumptions);
    for (const target of targetsOf(statement)) {
      if (target.kind !== "attribute" && target.kind !== "subscript") continue;
      const owner = peek(target.owner, frame);
      if (owner instanceof Container) owner.change(assumptions);
      else if (owner instanceof Holder && target.kind === "attribute")
        owner.attributes.qualify(target.name.text, assumptions);
    }
    if (statement.kind !== "expression" || statement.value.kind !== "call") continue;
    const { callee, args } = statement.value;
    if (callee.kind === "attribute" && callee.owner.kind === "name" && CHANGING_METHODS.test(callee.name.text)) {
      frame.holderOf(callee.owner.name)?.qualify(callee.owner.name, assumptions);
    }
    for (const node of [receiverOf(callee), ...args.map((argument) => argument.value)]) {
      const value = node && peek(node, frame);
      if (value instanceof Container) value.change(assumptions);
    }
  }
}

/** The value of a name or an attribute, where finding it runs no code. An item stands for its container. */
function peek(node: Expression, frame: Frame): unknown {
  if (node.kind === "name") return frame.holderOf(node.name)?.peek(node.name);
  if (node.kind === "subscript") return peek(node.owner, frame);
  if (node.kind !== "attribute") return undefined;
  const owner = peek(node.owner, frame);
  return owner instanceof Holder && !(owner instanceof Module) ? owner.attributes.peek(node.name.text) : undefined;
}

/** Imports are lazy, so those meant for type checkers cost nothing, and annotations need them. */
function importForAnnotations(block: Block, frame: Frame): void {
  for (const node of block) {
    if (node.kind === "import" || (node.kind === "importFrom" && node.names !== "*")) executeImport(node, frame, true);
  }
}

function passOver(node: Expression, frame: Frame): void {
  frame.observer?.explore(frame, false, () => evaluate(node, frame));
}

export function evaluateConditional({ test, then, otherwise }: ExpressionOf<"conditional">, frame: Frame): Value {
  const known = truth(frame.py, evaluate(test, frame));
  if (known !== undefined) return evaluate(known ? then : otherwise, frame);
  const holds = settle(test, !(then.kind === "constant" && then.value === null), frame);
  passOver(holds ? otherwise : then, frame);
  frame.py.assume(assumeCondition(test, holds, frame));
  return evaluate(holds ? then : otherwise, frame);
}

export function evaluateLogical(node: ExpressionOf<"logical">, frame: Frame): Value {
  const { py } = frame;
  const stopsAt = node.operator === "or";
  const left = evaluate(node.left, frame);
  const holds = truth(py, left);
  if (holds !== undefined) return holds === stopsAt ? left : evaluate(node.right, frame);
  const right = py.attempt(() => evaluate(node.right, frame));
  const text = frame.text(node);
  if (right === undefined) return undecided({ text }, left);
  // `x and False` is false whatever `x` is.
  if (right === stopsAt) return right;
  const isObject = (value: Value): boolean => !isScalar(plain(value)) && !(value instanceof Unknown && !value.cls);
  if (stopsAt && isObject(left) && !(left instanceof Unknown && left.cls?.facts.isFrozen)) {
    py.assume(assumeCondition(node.left, true, frame));
    return left;
  }
  if (isObject(right) && !(right instanceof Container) && !(right instanceof Unknown && right.cls?.facts.isFrozen)) {
    py.assume(assumeCondition(node.left, !stopsAt, frame));
    return right;
  }
  return (left instanceof Unknown ? left : undecided({ text }, left)).derive(text, { span: frame.span(node) });
}
