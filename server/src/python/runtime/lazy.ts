import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import { List, Stream } from "../objects/containers";
import { Instance, NativeFunction, Unknown, type Value } from "../objects/value";
import { specialMethod } from "./attributes";
import { isExact } from "./exactness";
import { unlessRaises } from "./exceptions";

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
      isExact(call.py) && (isAlwaysLazy || call.args.some(isLazy)) && !call.args.some((each) => each instanceof Unknown)
        ? startedLate(call.py, call.site.text ?? "…", () => run(call))
        : run(call),
    ),
  );
}

/** The items of an object that has `__next__`, or else only `__getitem__`. Undefined for any other. */
export function steppedThrough(py: Interpreter, value: Value, name: "__next__" | "__getitem__"): Stream | undefined {
  const step = value instanceof Instance ? specialMethod(py, value, name) : undefined;
  if (step === undefined) return undefined;
  let index = 0n;
  let isOver = false;
  return Stream.of(() => {
    if (isOver) return undefined;
    py.spend(1);
    const item =
      name === "__next__"
        ? unlessRaises(py, "StopIteration", () => py.call(step))
        : unlessRaises(py, "IndexError", () => py.call(step, [index++]));
    // Whatever would end it is not known either.
    if (item instanceof Unknown) py.assume(assumed("generatorYieldsOnce", item.text));
    isOver = item === undefined || item instanceof Unknown;
    return item;
  });
}

/** The items of an iterable, each worked out when it is taken. Only where some are unknown has it `more`. */
export function lazyItemsOf(py: Interpreter, value: Value): Stream {
  if (value instanceof Stream) return value;
  if (value instanceof Instance) {
    const start = specialMethod(py, value, "__iter__");
    const iterator = start === undefined ? undefined : py.call(start);
    if (iterator !== undefined) return steppedThrough(py, iterator, "__next__") ?? lazyItemsOf(py, iterator);
    const indexed = value.cls.unreadBase ? undefined : steppedThrough(py, value, "__getitem__");
    if (indexed) return indexed;
  }
  const { items, more } = py.contents(value);
  if (more !== undefined) return new Stream([...items]).withMore(more);
  let index = 0;
  // A list may grow while it is run through.
  return Stream.of(
    value instanceof List ? (): Value | undefined => value.items[index++] : (): Value | undefined => items[index++],
  );
}

/** The same, with one item that stands for all unknown ones. */
export function iteratorOf(py: Interpreter, value: Value, label: string): Stream {
  const stream = lazyItemsOf(py, value);
  const { items, more } = stream;
  if (more === undefined) return stream;
  py.assume(assumed("yieldsOnce", label));
  return new Stream([...items, more]);
}
