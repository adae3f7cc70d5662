import { Interrupt, Raised, Undecidable } from "../../values/errors";
import { swapAssumptions } from "../objects/assumptions";
import { Changes } from "../objects/changes";
import { Dict } from "../objects/containers";
import { Unknown } from "../objects/value";
import type { Block, Statement, StatementOf } from "../syntax/ast";
import { blocksOf, exitOf, expressionsOf, namesBoundBy, sharesScope, statementsIn } from "../syntax/walk";
import { annotate } from "./annotations";
import { assign, remove } from "./assignment";
import { doubtBlanks, executeIf } from "./branches";
import { defineClass } from "./classes";
import { doubtNamedObjects } from "./possible-writes";
import { evaluate, siteOf } from "./evaluate";
import type { Completion, Frame } from "./frame";
import { decorate, defineFunction } from "./functions";
import { executeRaise, executeTry, executeWith } from "./handlers";
import { executeImport } from "./imports";
import { executeFor, executeWhile } from "./loops";
import { executeMatch } from "./match";
import { inPlace, truth } from "./operators";
import { mayWrite } from "./unread";

export function executeBlock(block: Block, frame: Frame): Completion {
  if (frame.observer || frame.isTolerant) return executeWatched(block, frame);
  let next = 1;
  for (const node of block) {
    const completion = execute(node, frame, next < block.length ? block[next++] : undefined);
    if (completion) return completion;
  }
  return undefined;
}

/** Goes on after a statement that fails, where it may, and shows the observer what is left of the block. */
function executeWatched(block: Block, frame: Frame): Completion {
  let done = 0;
  let guesses = 0;
  let isInterrupted = false;
  try {
    for (const node of block) {
      done++;
      ({ guesses } = frame.py);
      const next = done < block.length ? block[done] : undefined;
      const completion = frame.isTolerant ? tolerate(node, frame, next) : execute(node, frame, next);
      if (completion) return completion;
    }
    return undefined;
  } catch (error) {
    isInterrupted = error instanceof Interrupt;
    throw error;
  } finally {
    const last = frame.observer && done < block.length ? block[done - 1] : undefined;
    if (!isInterrupted && last) {
      // Another way through the last statement may lead on.
      const isUnreached = exitOf([last]) !== undefined || (last.kind !== "try" && guesses === frame.py.guesses);
      exploreBlock(block.slice(done), frame, isUnreached, () => {
        forget(last, "it depends on a path that isn't followed", frame);
        if (last.kind === "if") doubtBlanks(last.test, frame);
      });
    }
  }
}

/**
 * Shows the observer a block that isn't run, unless it has seen it, and gives what the block would change. `prepare`
 * binds the names that the block needs.
 */
export function exploreBlock(
  block: Block,
  frame: Frame,
  isUnreached: boolean,
  prepare?: () => unknown,
): Changes | undefined {
  if (block.length === 0 || !frame.observer?.enters(block, frame)) return undefined;
  const changes = new Changes();
  frame.observer.tryPath(frame, isUnreached, () => {
    frame.py.attempt(() => prepare?.());
    changes.watch(() => executeBlock(block, frame));
  });
  return changes;
}

/** Runs a statement whose failure must not stop the ones after it. */
function tolerate(node: Statement, frame: Frame, next: Statement | undefined): Completion {
  if (frame.loops === 0 && frame.kind !== "class") frame.py.renewBudget();
  try {
    return execute(node, frame, next);
  } catch (error) {
    const { tracer } = frame.py;
    // Where a function is traced, an exception does what it does in Python, unless that leaves the goal unreached.
    if (tracer && error instanceof Raised && (frame.managers > 0 || !frame.observer)) throw error;
    const reason = frame.py.reasonFor(error, frame.source, node);
    tracer?.moveTo(frame.source, node);
    if (error instanceof Raised) tracer?.skip(`it raises ${error.type}: ${error.message}`, true, true);
    else tracer?.skip(reason, mayWrite([node]));
    forget(node, reason, frame);
    // What follows is reached only where the statement doesn't raise, and so does the rest of its work.
    if (error instanceof Raised && frame.kind === "function") doubtNamedObjects(node, reason, frame);
    if (sharesScope(node)) for (const block of blocksOf(node)) exploreBlock(block, frame, false);
    if (node.kind === "return" || (node.kind === "raise" && frame.kind === "function")) {
      return { kind: "return", value: frame.unknown(node, reason) };
    }
    return undefined;
  }
}

/** Makes unknown whatever a statement would have bound. */
function forget(node: Statement, reason: string, frame: Frame): void {
  if (node.kind === "return" || node.kind === "raise" || node.kind === "jump") return;
  for (const statement of statementsIn([node], sharesScope)) {
    for (const name of namesBoundBy(statement)) {
      frame.assign(
        name,
        new Unknown(name, `\`${name}\` is not known: ${reason}`, { failed: true, span: frame.span(statement) }),
      );
    }
  }
}

function execute(node: Statement, frame: Frame, next: Statement | undefined): Completion {
  const { observer } = frame;
  if (observer?.passesOver(node, frame)) return undefined;
  if (observer && !observer.visited.has(node)) frame.py.renewBudget();
  frame.py.tracer?.moveTo(frame.source, node);
  observer?.visited.add(node);
  swapAssumptions(frame.control);
  const { evaluation } = frame.py;
  const { callFailures, statement, source } = evaluation;
  evaluation.statement = node;
  evaluation.source = frame.source;
  const earlierFailures = callFailures.length;
  try {
    frame.py.spend(1);
    const completion = dispatch(node, frame, next);
    const callFailure =
      observer && callFailures.length > earlierFailures && blocksOf(node).length === 0 && callFailures.at(-1);
    if (callFailure) doubtNamedObjects(node, callFailure, frame);
    return completion;
  } catch (error) {
    if (observer && error instanceof Undecidable) doubtNamedObjects(node, error.message, frame);
    throw error;
  } finally {
    // Assignment targets are recorded when they are assigned to.
    if (observer && node.kind !== "assign" && node.kind !== "delete") observer.sweep(expressionsOf(node), frame);
    evaluation.statement = statement;
    evaluation.source = source;
  }
}

function dispatch(node: Statement, frame: Frame, next: Statement | undefined): Completion {
  switch (node.kind) {
    case "return":
      return { kind: "return", value: node.value ? evaluate(node.value, frame) : null };
    case "jump":
      return { kind: node.to };
    case "raise":
      return executeRaise(node, frame);
    case "if":
      return executeIf(node, frame, next);
    case "while":
      return executeWhile(node, frame);
    case "for":
      return executeFor(node, frame);
    case "try":
      return executeTry(node, frame);
    case "with":
      return executeWith(node, frame);
    case "match":
      return executeMatch(node, frame);
    case "expression":
      if (frame.guards > 0 && node.value.kind === "name") requireDefined(node.value.name, frame);
      evaluate(node.value, frame);
      break;
    case "assign":
      executeAssignment(node, frame);
      break;
    case "update": {
      const [left, right] = [evaluate(node.target, frame), evaluate(node.value, frame)];
      const site = {
        ...siteOf(node, frame),
        text: `${frame.text(node.target)} ${node.operator} ${frame.text(node.value)}`,
      };
      assign(node.target, inPlace(frame.py, node.operator, left, right, site), frame);
      break;
    }
    case "assert":
      if (truth(frame.py, evaluate(node.test, frame)) !== false) break;
      throw new Raised("AssertionError", `${frame.quote(node.test)} is false.`, frame.span(node));
    case "delete":
      for (const target of node.targets) remove(target, frame);
      break;
    case "declare":
      for (const name of node.names) (frame.declared ??= new Map()).set(name, node.scope);
      break;
    case "function": {
      const made = defineFunction(node.definition, frame, node.decorators);
      frame.assign(node.definition.name, decorate(made, node.decorators, frame));
      break;
    }
    case "class":
      frame.assign(node.name.text, decorate(defineClass(node, frame), node.decorators, frame));
      break;
    case "import":
    case "importFrom":
      executeImport(node, frame);
      break;
    case "broken":
      forget(node, "there is a syntax error where it is assigned", frame);
      if (frame.kind === "module") frame.module.incomplete ??= `there is a syntax error in ${frame.module.name}`;
      break;
  }
  return undefined;
}

/** A bare name in a `try` asks whether it is defined yet. */
function requireDefined(name: string, frame: Frame): void {
  if (frame.holderOf(name) || frame.py.builtins.has(name) || frame.module.incomplete) return;
  throw new Raised("NameError", `\`${name}\` is not defined.`);
}

function executeAssignment({ targets, annotation, value: written }: StatementOf<"assign">, frame: Frame): void {
  const first = targets[0];
  if (annotation && frame.kind === "class" && first?.kind === "name") {
    const earlier = frame.locals.get("__annotations__");
    const annotations = earlier instanceof Dict ? earlier : new Dict();
    annotations.set(first.name, frame.text(annotation));
    frame.locals.set("__annotations__", annotations);
  }
  if (!written) return;
  const found = evaluate(written, frame);
  const value =
    annotation && found instanceof Unknown && frame.kind !== "class" ? annotate(found, annotation, frame) : found;
  for (const target of targets) assign(target, value, frame);
}
