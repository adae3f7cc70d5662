import { assumed } from "../objects/assumptions";
import { checkSize } from "../objects/budget";
import { Dict, List, PySet, Stream } from "../objects/containers";
import { Unknown, type Value } from "../objects/value";
import type { Expression, ExpressionOf } from "../syntax/ast";
import { assign, named } from "./assignment";
import { assumeCondition, askedOutcome } from "./branches";
import type { Frame } from "./frame";
import { contentsOf } from "./items";
import { isExact } from "./exactness";
import { isLazy, lazyItemsOf } from "./lazy";
import { doubtSetOrder, firstItem } from "./loops";
import { truth } from "./operators";
import { Tracer } from "./tracer";

type Comprehension = ExpressionOf<"comprehension">;

/** The entries of a comprehension, each worked out when it is taken. `first` is what its first clause runs through. */
function* entriesOf(
  node: Comprehension,
  scope: Frame,
  depth: number,
  first?: Value,
): Generator<readonly [Value, Value]> {
  const { py } = scope;
  const clause = node.clauses[depth];
  if (!clause) yield [node.key ? scope.evaluate(node.key) : null, scope.evaluate(node.value)];
  else if (clause.kind === "if") {
    if (passes(clause.test, scope)) yield* entriesOf(node, scope, depth + 1);
  } else {
    const iterable = first === undefined ? scope.evaluate(clause.source) : first;
    const { items, more } = isLazy(iterable) ? { items: iterable.pulled(), more: undefined } : contentsOf(py, iterable);
    const before = py.tracer?.statements;
    if (more !== undefined) py.assume(assumed("oneItem", scope.quote(clause.source)));
    for (const item of more === undefined ? items : [...items, named(more, clause.target, scope)]) {
      py.spend(1);
      assign(clause.target, item, scope);
      yield* entriesOf(node, scope, depth + 1);
    }
    if (py.tracer?.statements !== before) doubtSetOrder(iterable, clause.source, scope);
  }
}

function passes(test: Expression, scope: Frame): boolean {
  const known = truth(scope.py, scope.evaluate(test));
  const holds = known ?? askedOutcome(test, true, scope) ?? true;
  if (known === undefined) scope.py.assume(assumeCondition(test, holds, scope));
  return holds;
}

/** Where a function is traced, a generator is as lazy as Python's, since that decides which statements are sent, and when. */
function traced(node: Comprehension, frame: Frame, scope: Frame, tracer: Tracer): Value {
  const [clause] = node.clauses;
  if (clause?.kind !== "for") return null;
  const given = frame.evaluate(clause.source);
  const first = given instanceof PySet ? given : lazyItemsOf(frame.py, given);
  if (frame.observer) tracer.note([firstItem(clause.target, clause.source, frame)]);
  const entries = entriesOf(node, scope, 0, first);
  tracer.moveTo(frame.source, node);
  const loop = tracer.scopeFor("loop", `for ${frame.text(clause.target)} in ${frame.text(clause.source)}`);
  function* taken(): Generator<readonly [Value, Value]> {
    for (
      let step = tracer.inside(loop, () => entries.next());
      !step.done;
      step = tracer.inside(loop, () => entries.next())
    ) {
      checkSize(++loop.passes);
      yield step.value;
    }
  }
  if (node.type === "dict") return new Dict(taken());
  if (node.type !== "generator")
    return new { list: List, set: PySet }[node.type](Array.from(taken(), ([, value]) => value));
  return Stream.lazy(function* () {
    for (const [, value] of taken()) yield value;
  });
}

export function evaluateComprehension(node: Comprehension, frame: Frame): Value {
  const scope = frame.child("comprehension");
  scope.observer = frame.observer;
  if (frame.py.tracer) return traced(node, frame, scope, frame.py.tracer);
  if (node.type === "generator" && isExact(frame.py)) return traced(node, frame, scope, new Tracer());
  const made: (readonly [Value, Value])[] = [];
  const produce = (): void => {
    checkSize(made.push([node.key ? scope.evaluate(node.key) : null, scope.evaluate(node.value)]));
  };

  const run = (depth: number, isForced: boolean): void => {
    const clause = node.clauses[depth];
    if (!clause) {
      produce();
      return;
    }
    if (clause.kind === "if") {
      if (passes(clause.test, scope) || isForced) run(depth + 1, isForced);
      return;
    }
    const { items, more } = contentsOf(frame.py, (depth === 0 ? frame : scope).evaluate(clause.source));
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
    if (more !== undefined) frame.py.assume(assumed("oneItem", frame.quote(clause.source)));
  };

  run(0, false);
  const values = made.map(([, value]) => value);
  const result =
    node.type === "dict" ? new Dict(made) : new { list: List, set: PySet, generator: Stream }[node.type](values);
  if (made.length === 0) frame.observer?.explore(scope, true, () => run(0, true));
  return result;
}
