import type { Assumption } from "../../values/assumptions";
import { Undecidable } from "../../values/errors";
import { assumed, branching, merge, NONE, swapAssumptions, type Assumptions } from "../objects/assumptions";
import { PySet } from "../objects/containers";
import { Unknown, type Value } from "../objects/value";
import type { Block, Expression, StatementOf } from "../syntax/ast";
import { sharesScope, statementsIn } from "../syntax/walk";
import { assign, named } from "./assignment";
import { follow, provisionally, settle } from "./branches";
import { qualifyWrites } from "./possible-writes";
import type { Completion, Frame } from "./frame";
import { contentsOf } from "./items";
import { isExact } from "./exactness";
import { isLazy, lazyItemsOf } from "./lazy";
import { truth } from "./operators";

const MAX_OBSERVED_PASSES = 2000;

/** Runs a loop. `passes` returns the completion that ended it early, if any. */
function loop(
  label: () => string,
  otherwise: Block,
  frame: Frame,
  passes: (count: () => number) => Completion,
): Completion {
  const { tracer } = frame.py;
  const { control, observer } = frame;
  const implied = observer?.implied ?? NONE;
  let completion: Completion;
  let reached: Assumptions;
  frame.loops++;
  try {
    completion = tracer ? tracer.within("loop", label(), (scope) => passes(() => ++scope.passes)) : passes(() => 0);
    reached = frame.control;
  } finally {
    frame.loops--;
    // Elsewhere, what a pass assumed may have kept it from returning.
    if (observer || frame.kind !== "function") frame.control = control;
    if (observer) observer.implied = implied;
  }
  if (!completion) return otherwise.length > 0 ? follow(otherwise, [], reached, NONE, frame) : undefined;
  frame.explore(otherwise, false);
  return completion.kind === "break" ? undefined : completion;
}

/** One pass that stands for an unknown number of them. */
function solePass(body: Block, assumptions: Assumptions, frame: Frame): Completion {
  const { control, observer } = frame;
  frame.py.tracer?.note(assumptions);
  frame.control = merge(control, assumptions);
  if (observer) observer.implied = merge(observer.implied, assumptions);
  const completion = provisionally(assumptions, frame, () => frame.execute(body));
  if (frame.control.length === merge(control, assumptions).length) frame.control = control;
  return completion?.kind === "continue" ? undefined : completion;
}

export function firstItem(target: Expression, source: Expression, frame: Frame): Assumption {
  return assumed("firstItem", frame.quote(target), frame.quote(source));
}

export function executeFor(node: StatementOf<"for">, frame: Frame): Completion {
  const { target, source, body, otherwise } = node;
  const { tracer } = frame.py;
  const iterable = frame.evaluate(source);
  const stream = isExact(frame.py) && !frame.observer ? lazyItemsOf(frame.py, iterable) : iterable;
  const { items, more } = isLazy(stream) ? { items: [], more: undefined } : contentsOf(frame.py, stream);
  const inherited = frame.py.assumptions;
  const give = (item: Value, assumptions: Assumptions): void => {
    swapAssumptions(assumptions);
    assign(target, item, frame);
  };
  if (inherited.length > frame.control.length) qualifyWrites(body, inherited, frame);
  // What one pass hands to the next is right only for the first. After the loop, "runs once" says as much.
  let doubt: Assumption | undefined;
  const firstPass = (): Assumption => (doubt ??= assumed("firstPass", frame.quote(source)));
  frame.observer?.spent.delete(firstPass());
  const [first] = items;
  const showFirstPass = (): void => {
    if (first === undefined && more === undefined) {
      frame.explore(body, false, () =>
        assign(target, frame.unknown(target, `${frame.quote(source)} has no known items`), frame),
      );
    } else if (first !== undefined && (items.length > 1 || more !== undefined || tracer)) {
      // The user is shown the first pass, and is told so; the real passes assume nothing.
      frame.explore(body, false, () => {
        qualifyWrites(body, [firstPass()], frame);
        give(first, merge(inherited, [firstItem(target, source, frame)]));
      });
    }
  };
  if (!tracer) showFirstPass();
  else if (frame.observer) tracer.note([firstItem(target, source, frame)]);
  const before = tracer?.statements;
  tracer?.moveTo(frame.source, node);
  const label = (): string => `for ${frame.text(target)} in ${frame.text(source)}`;
  const ending = loop(label, otherwise, frame, (count) => {
    for (const item of isLazy(stream) ? stream.pulled() : items) {
      frame.py.spend(1);
      if (count() > 1 && frame.observer) tracer?.assumed.delete(firstItem(target, source, frame));
      give(item, merge(inherited, frame.control));
      const completion = frame.execute(body);
      if (completion && completion.kind !== "continue") return completion;
    }
    if (more === undefined) return undefined;
    const runs = settle(source, true, frame);
    const branch = { condition: frame.text(source), taken: runs };
    const assumption = branching(branch, frame.span(source), "loopRuns", frame.quote(source), runs);
    const start = (): void => give(distinctPerLoop(named(more, target, frame), node, frame), inherited);
    if (runs) {
      if (frame.observer) qualifyWrites(body, [{ ...firstPass(), branch }], frame);
      count();
      start();
      return solePass(body, [assumption], frame);
    }
    frame.explore(body, false, start);
    return follow([], [body], [assumption], NONE, frame);
  });
  if (more !== undefined) frame.observer?.spent.add(firstPass());
  if (tracer && tracer.statements !== before) doubtSetOrder(iterable, source, frame);
  if (tracer) showFirstPass();
  return ending;
}

/** Two loops of a function may use one name, and their items are different inputs. */
function distinctPerLoop(item: Value, node: StatementOf<"for">, frame: Frame): Value {
  if (!(item instanceof Unknown)) return item;
  const name = frame.text(node.target);
  const earlier = [...statementsIn(frame.body ?? [], sharesScope)].filter(
    (each) => each.kind === "for" && each.start < node.start && frame.text(each.target) === name,
  );
  return earlier.length > 0 ? item.with({}, `${name}#${earlier.length + 1}`) : item;
}

/** The order of a loop over a set is that of its statements, and only whole numbers have one that holds between runs. */
export function doubtSetOrder(iterable: Value, source: Expression, frame: Frame): void {
  if (!(iterable instanceof PySet) || iterable.size < 2 || iterable.hasFixedOrder) return;
  frame.py.tracer?.note([assumed("setOrder", frame.quote(source))]);
}

/** In a request, a loop with a condition that is known goes by it, whatever is guessed inside: it may be a parser's. */
export const isSteered = (test: Expression, { py }: Frame): boolean =>
  py.modules.readsThrough && test.kind !== "constant";

export function executeWhile({ test, body, otherwise }: StatementOf<"while">, frame: Frame): Completion {
  const { py } = frame;
  const subject = frame.quote(test).slice(1, -1);
  const once = [assumed("whileRunsOnce", subject)];
  const firstPass = assumed("whileFirstPass", subject);
  if (frame.observer && !py.tracer) {
    frame.observer.spent.delete(firstPass);
    qualifyWrites(body, [firstPass], frame);
  }
  const completion = loop(
    () => `while ${frame.text(test)}`,
    otherwise,
    frame,
    (count) => {
      for (let passes = 0; !frame.observer || passes < MAX_OBSERVED_PASSES; passes++) {
        const holds = truth(py, frame.evaluate(test));
        // After the test, so that one that ran out of steps isn't taken for an unknown that may end the loop.
        py.spend(1);
        if (holds === false) return undefined;
        count();
        if (holds === undefined) return solePass(body, once, frame);
        const { guesses } = py;
        const ended = frame.execute(body);
        if (ended && ended.kind !== "continue") return ended;
        // Whatever ends the loop is unknown.
        if (py.guesses !== guesses && !isSteered(test, frame)) {
          py.tracer?.decide(once);
          qualifyWrites(body, once, frame);
          frame.control = merge(frame.control, once);
          return undefined;
        }
      }
      throw new Undecidable(`the loop did not end within ${MAX_OBSERVED_PASSES} passes`);
    },
  );
  frame.explore(body, true);
  frame.observer?.spent.add(firstPass);
  return completion;
}
