import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import { Stream } from "../objects/containers";
import { NativeFunction, Unknown, type Value } from "../objects/value";

/**
 * An iterator that starts when its first item is wanted, and then has to run to its end at once. That is an assumption
 * only where it sends statements after that item, while its user takes the items one by one.
 */
export function startedLate(py: Interpreter, label: string, run: (gaveItem: () => void) => Value): Stream {
  const stream: Stream = Stream.lazy((wantsAll) => {
    const state = { before: py.tracer?.statements, hasItem: false };
    const made = run(() => {
      if (!state.hasItem) Object.assign(state, { before: py.tracer?.statements, hasItem: true });
    });
    const { items, more } = py.contents(made);
    if (!wantsAll && py.tracer?.statements !== state.before) {
      py.tracer?.decide([assumed("runsAtOnce", label)]);
    }
    if (more === undefined) return items;
    py.assume(assumed("generatorYieldsOnce", label));
    return [...items, more];
  });
  return stream;
}

export function takingGenerators(native: NativeFunction): NativeFunction {
  native.takesGenerators = true;
  return native;
}

export const isLazy = (value: Value | undefined): value is Stream => value instanceof Stream && value.isLazy;

/** A function such as `enumerate`, which works on a generator only as its own items are taken. `map` always does. */
export function passingOn({ run }: NativeFunction, isAlwaysLazy = false): NativeFunction {
  return takingGenerators(
    new NativeFunction((call) =>
      call.py.tracer && (isAlwaysLazy || call.args.some(isLazy)) && !call.args.some((each) => each instanceof Unknown)
        ? startedLate(call.py, call.site.text ?? "…", () => run(call))
        : run(call),
    ),
  );
}
