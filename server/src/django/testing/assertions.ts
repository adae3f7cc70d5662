import {
  type Call,
  compare,
  exceptionObject,
  Instance,
  type Interpreter,
  LIST,
  type Members,
  method,
  NativeContextManager,
  type NativeFunction,
  OBJECT,
  type Value,
} from "../../python";
import { Raised } from "../../values/errors";

type Test = (py: Interpreter, first: Value, second: Value, call: Call) => boolean | undefined;

const holds =
  (operator: string): Test =>
  (py, first, second) =>
    py.truth(compare(py, operator, first, second));
const not =
  (test: Test): Test =>
  (...given) => {
    const result = test(...given);
    return result === undefined ? undefined : !result;
  };
const isTrue: Test = (py, value) => py.truth(value);
const isNone: Test = (py, value, _, call) => holds("is")(py, value, null, call);
const isInstance: Test = (py, value, cls) => py.isInstance(value, cls);
const listOf = (py: Interpreter, value: Value): Value => py.call(LIST, [value]);
const sameSequence: Test = (py, first, second, call) => holds("==")(py, listOf(py, first), listOf(py, second), call);

const sameItems: Test = (py, first, second, call) => {
  const [own, others] = [py.contents(first), py.contents(second)];
  if (own.more !== undefined || others.more !== undefined) return undefined;
  const left = [...others.items];
  for (const item of own.items) {
    const at = left.findIndex((other) => holds("==")(py, item, other, call) !== false);
    if (at < 0) return false;
    left.splice(at, 1);
  }
  return left.length === 0;
};

const sameRows: Test = (py, queryset, values, call) => {
  const [, , transform = null, ordered = true] = call.bind("qs", "values", "transform?", "ordered?", "msg?");
  const wanted = listOf(py, values);
  const rows = transform === null ? queryset : py.call(py.importName("builtins.map"), [transform, queryset]);
  return (py.isTrue(ordered) ? sameSequence : sameItems)(py, rows, wanted, call);
};

/** These look only at values that are there already. */
const unchecked: Test = () => undefined;

const TESTS: Readonly<Record<string, Test>> = {
  Equal: holds("=="),
  NotEqual: holds("!="),
  Is: holds("is"),
  IsNot: holds("is not"),
  In: holds("in"),
  NotIn: holds("not in"),
  Less: holds("<"),
  LessEqual: holds("<="),
  Greater: holds(">"),
  GreaterEqual: holds(">="),
  True: isTrue,
  False: not(isTrue),
  IsNone: isNone,
  IsNotNone: not(isNone),
  IsInstance: isInstance,
  NotIsInstance: not(isInstance),
  CountEqual: sameItems,
  SequenceEqual: sameSequence,
  QuerySetEqual: sameRows,
  QuerysetEqual: sameRows,
  ...Object.fromEntries(["List", "Tuple", "Dict", "Set", "MultiLine"].map((kind) => [`${kind}Equal`, holds("==")])),
  ...Object.fromEntries(
    "AlmostEqual NotAlmostEqual Regex NotRegex JSONEqual HTMLEqual InHTML URLEqual"
      .split(" ")
      .map((name) => [name, unchecked]),
  ),
};

/** The test passes for real, or nobody would keep it. So what was followed up to here is in doubt. */
export function noteFailure({ py, site }: Call): void {
  py.tracer?.skip(`\`${site.name ?? "the assertion"}\` fails here, so the values may differ from those of a real run`);
}

/** A method of a test case, which has work to do only where the test is traced. */
export function whenTraced(run: (self: Value, call: Call) => Value): NativeFunction {
  return method((self, call) => (call.py.tracer ? run(self, call) : call.unknown("it is a part of a test")));
}

/** A manager that is also used with a function and its arguments, after `leading` arguments of its own. */
function aroundOrCalling(leading: number, manager: (call: Call) => NativeContextManager): NativeFunction {
  return whenTraced((_, call) => {
    const [callee, ...args] = call.args.slice(leading);
    if (callee === undefined) return manager(call);
    manager(call).around(() => void call.py.call(callee, args, call.keywords));
    return null;
  });
}

function expecting(call: Call): NativeContextManager {
  const {
    py,
    args: [expected = null],
  } = call;
  return new NativeContextManager((body) => {
    const caught = new Instance(OBJECT);
    caught.attributes.set("exception", call.unknown("nothing was raised"));
    try {
      body(caught);
      noteFailure(call);
    } catch (error) {
      const exception = error instanceof Raised ? exceptionObject(py, error) : undefined;
      if (!exception || py.isInstance(exception, expected) === false) throw error;
      caught.attributes.set("exception", exception);
    }
  });
}

const watching = (call: Call): NativeContextManager =>
  new NativeContextManager((body) => body(call.unknown("it is what a test records")));

/** `assertEqual` and its kin. They matter since comparing a queryset fetches it. */
export function assertionMethods(): Members {
  const assertions = Object.entries(TESTS).map(([name, test]) => {
    const run = whenTraced((_, call) => {
      const [first = null, second = null] = [...call.args, ...call.keywords.values()];
      if (test(call.py, first, second, call) === false) noteFailure(call);
      return null;
    });
    return [`assert${name}`, run] as const;
  });
  return {
    ...Object.fromEntries(assertions),
    assertRaises: aroundOrCalling(1, expecting),
    assertRaisesRegex: aroundOrCalling(2, expecting),
    assertRaisesMessage: aroundOrCalling(2, expecting),
    assertNumQueries: aroundOrCalling(1, watching),
    assertWarns: aroundOrCalling(1, watching),
    assertWarnsRegex: aroundOrCalling(2, watching),
    assertWarnsMessage: aroundOrCalling(2, watching),
    ...Object.fromEntries(
      ["assertLogs", "assertNoLogs", "subTest"].map((name) => [name, whenTraced((_, call) => watching(call))]),
    ),
    fail: whenTraced((_, call) => (noteFailure(call), null)),
  };
}
