import { checkSize } from "../objects/budget";
import { Dict, List, PySet, Stream } from "../objects/containers";
import { Unknown, type Value } from "../objects/value";
import type { ExpressionOf } from "../syntax/ast";
import { assign, named } from "./assignment";
import { assumeCondition, isFlipped } from "./branches";
import { evaluate } from "./evaluate";
import type { Frame } from "./frame";
import { contentsOf } from "./items";
import { firstItem } from "./loops";
import { truth } from "./operators";

type Comprehension = ExpressionOf<"comprehension">;

export function evaluateComprehension(node: Comprehension, frame: Frame): Value {
  const scope = frame.child("comprehension");
  scope.observer = frame.observer;
  const made: (readonly [Value, Value])[] = [];
  const produce = (): void => {
    checkSize(made.push([node.key ? evaluate(node.key, scope) : null, evaluate(node.value, scope)]));
  };

  const run = (depth: number, isForced: boolean): void => {
    const clause = node.clauses[depth];
    if (!clause) {
      produce();
      return;
    }
    if (clause.kind === "if") {
      const known = truth(frame.py, evaluate(clause.test, scope));
      const holds = known ?? !isFlipped(clause.test, frame);
      if (known === undefined) frame.py.assume(assumeCondition(clause.test, holds, frame));
      if (holds || isForced) run(depth + 1, isForced);
      return;
    }
    const { items, more } = contentsOf(frame.py, evaluate(clause.source, depth === 0 ? frame : scope));
    const [first] = items;
    if (first !== undefined && items.length > 1 && frame.observer?.observations.has(node.value) === false) {
      // The user is shown the first item, and is told so.
      const { length } = made;
      frame.observer.explore(scope, false, () => {
        frame.py.assume(firstItem(clause.target, clause.source, frame));
        assign(clause.target, first, scope);
        run(depth + 1, true);
      });
      made.length = length;
    }
    const standIn = more ?? (isForced ? new Unknown("", `${frame.quote(clause.source)} has no items`) : undefined);
    for (const item of standIn === undefined ? items : [...items, named(standIn, clause.target, frame)]) {
      frame.py.spend(1);
      assign(clause.target, item, scope);
      run(depth + 1, isForced);
    }
    if (more !== undefined) frame.py.assumeAbout("values", `${frame.quote(clause.source)} has one item`);
  };

  run(0, false);
  const values = made.map(([, value]) => value);
  const result =
    node.type === "dict" ? new Dict(made) : new { list: List, set: PySet, generator: Stream }[node.type](values);
  if (made.length === 0) frame.observer?.explore(scope, true, () => run(0, true));
  return result;
}
