import { Undecidable } from "../../values/errors";
import { merge, NONE, swapAssumptions, type Assumptions } from "../objects/assumptions";
import type { Value } from "../objects/value";
import type { Block, StatementOf } from "../syntax/ast";
import { assign, named } from "./assignment";
import { follow, qualifyWrites, settle } from "./branches";
import { evaluate } from "./evaluate";
import { executeBlock, exploreBlock, type Completion } from "./execute";
import type { Frame } from "./frame";
import { contentsOf } from "./items";
import { truth } from "./operators";

const MAX_OBSERVED_PASSES = 2000;

/** Runs a loop. `passes` returns the completion that ended it early, if any. */
function loop(otherwise: Block, frame: Frame, passes: () => Completion): Completion {
  const { control, observer } = frame;
  const implied = observer?.implied ?? NONE;
  let completion: Completion;
  frame.loops++;
  try {
    completion = passes();
  } finally {
    frame.loops--;
    // Elsewhere, what a pass assumed may have kept it from returning.
    if (observer || frame.kind !== "function") frame.control = control;
    if (observer) observer.implied = implied;
  }
  if (!completion) return executeBlock(otherwise, frame);
  exploreBlock(otherwise, frame, false);
  return completion.kind === "break" ? undefined : completion;
}

/** One pass that stands for an unknown number of them. */
function solePass(body: Block, assumptions: Assumptions, frame: Frame): Completion {
  const { control, observer } = frame;
  frame.control = merge(control, assumptions);
  if (observer) observer.implied = merge(observer.implied, assumptions);
  const completion = executeBlock(body, frame);
  if (frame.control.length === merge(control, assumptions).length) frame.control = control;
  return completion?.kind === "continue" ? undefined : completion;
}

export function executeFor({ target, source, body, otherwise }: StatementOf<"for">, frame: Frame): Completion {
  const { items, more } = contentsOf(frame.py, evaluate(source, frame));
  const inherited = frame.py.assumptions;
  const give = (item: Value, assumptions: Assumptions): void => {
    swapAssumptions(assumptions);
    assign(target, item, frame);
  };
  if (inherited.length > frame.control.length) qualifyWrites(body, inherited, frame);
  const [first] = items;
  if (first === undefined && more === undefined) {
    exploreBlock(body, frame, false, () =>
      assign(target, frame.unknown(target, `${frame.quote(source)} has no known items`), frame),
    );
  } else if (first !== undefined && items.length > 1) {
    // The user is shown the first pass, and is told so; the real passes assume nothing.
    exploreBlock(body, frame, false, () =>
      give(first, merge(inherited, [`${frame.quote(target)} is the first item of ${frame.quote(source)}`])),
    );
  }
  // What one pass hands to the next is right only for the first. After the loop, "runs once" says as much.
  const firstPass = `the loop over ${frame.quote(source)} is in its first pass`;
  const ending = loop(otherwise, frame, () => {
    for (const item of items) {
      frame.py.spend(1);
      give(item, inherited);
      const completion = executeBlock(body, frame);
      if (completion && completion.kind !== "continue") return completion;
    }
    if (more === undefined) return undefined;
    const runs = settle(source, true, frame);
    const assumption = `the loop over ${frame.quote(source)} ${runs ? "runs once" : "doesn't run"}`;
    frame.py.branches.set(assumption, { condition: frame.text(source), taken: runs });
    const start = (): void => give(named(more, target, frame), inherited);
    if (runs) {
      if (frame.observer) {
        frame.py.branches.set(firstPass, { condition: frame.text(source), taken: true });
        frame.observer.spent.delete(firstPass);
        qualifyWrites(body, [firstPass], frame);
      }
      start();
      return solePass(body, [assumption], frame);
    }
    exploreBlock(body, frame, false, start);
    return follow([], [body], [assumption], NONE, frame);
  });
  if (more !== undefined) frame.observer?.spent.add(firstPass);
  return ending;
}

export function executeWhile({ test, body, otherwise }: StatementOf<"while">, frame: Frame): Completion {
  const { py } = frame;
  const once = [`the loop \`while ${frame.quote(test).slice(1)} runs once`];
  const completion = loop(otherwise, frame, () => {
    for (let passes = 0; !frame.observer || passes < MAX_OBSERVED_PASSES; passes++) {
      py.spend(1);
      const holds = truth(py, evaluate(test, frame));
      if (holds === false) return undefined;
      if (holds === undefined) return solePass(body, once, frame);
      const { guesses } = py;
      const ended = executeBlock(body, frame);
      if (ended && ended.kind !== "continue") return ended;
      // Whatever ends the loop is unknown.
      if (py.guesses !== guesses) {
        qualifyWrites(body, once, frame);
        frame.control = merge(frame.control, once);
        return undefined;
      }
    }
    throw new Undecidable(`the loop did not end within ${MAX_OBSERVED_PASSES} passes`);
  });
  exploreBlock(body, frame, true);
  return completion;
}
