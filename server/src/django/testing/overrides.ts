import {
  assumed,
  Class,
  Holder,
  Instance,
  Interpreter,
  method,
  nativeClass,
  NativeFunction,
  Slot,
  Tracer,
  Tuple,
  Unknown,
  type Call,
  type Value,
} from "../../python";
import { perProject, Django } from "../context";

/** A change that a test makes for a while. `value` is what `with … as` gives. */
export interface Change {
  readonly value: Value;
  readonly undo: () => void;
}

interface Override {
  readonly start: (tracer: Tracer) => Change;
  /** Whether a function that it decorates is given the value. */
  readonly isPassed?: boolean;
  /** Whether it holds for a class's set-up too, and not only for its tests. */
  readonly coversSetUp?: boolean;
}

const OVERRIDE = new Slot<Override>("a patch");
const STARTED = new Slot<readonly Change[]>("a patch");
/** Where a class keeps the overrides that decorate it. */
const OF_CLASS = "__overrides__";

function start({ py }: Call, self: Value): Value {
  if (!py.tracer) return new Unknown("patch", "it is a part of a test");
  const change = OVERRIDE.of(self).start(py.tracer);
  STARTED.set(self, [...(STARTED.get(self) ?? []), change]);
  return change.value;
}

function stop(self: Value): null {
  const changes = STARTED.get(self) ?? [];
  STARTED.set(self, changes.slice(0, -1));
  changes.at(-1)?.undo();
  return null;
}

/** Does the work under the overrides. It is given the values of those that pass one. */
export function overridden(py: Interpreter, overrides: readonly Value[], work: (passed: Value[]) => Value): Value {
  const { tracer } = py;
  const started = tracer
    ? overrides.map((each) => OVERRIDE.of(each)).map((each) => ({ ...each, ...each.start(tracer) }))
    : [];
  try {
    return work(started.filter(({ isPassed }) => isPassed).map(({ value }) => value));
  } finally {
    for (const { undo } of started.reverse()) undo();
  }
}

/** The overrides that decorate a function or a class, the innermost first. */
function overridesOf(subject: Holder): Value[] {
  const held = subject.attributes.get(OF_CLASS);
  return held instanceof Tuple ? held.items : [];
}

/** Those of a test's class that hold from its set-up on, and those that hold in each test. */
export function overridesOfClass(cls: Class): { whole: Value[]; each: Value[] } {
  const all = cls.mro.toReversed().flatMap(overridesOf);
  const whole = all.filter((each) => OVERRIDE.of(each).coversSetUp);
  return { whole, each: all.filter((each) => !whole.includes(each)) };
}

function decorate(self: Value, subject: Value): Value {
  if (!(subject instanceof Holder) || subject instanceof Unknown) return subject;
  const overrides = [...overridesOf(subject), self];
  const inner = (overrides.length > 1 ? subject.attributes.get("__wrapped__") : undefined) ?? subject;
  const run = (call: Call): Value =>
    overridden(call.py, overrides, (passed) =>
      call.py.apply(inner, call.with([...call.args, ...passed], call.keywords)),
    );
  const made = subject instanceof Class ? subject : new NativeFunction(run, true);
  made.attributes.set(OF_CLASS, new Tuple(overrides));
  if (made !== subject) made.attributes.set("__wrapped__", inner);
  return made;
}

const overrideClass = perProject(() => {
  const [begin, end] = [method((self, call) => start(call, self)), method(stop)];
  return nativeClass("unittest.mock._patch", [], {
    ...{ __enter__: begin, start: begin, enable: begin, __exit__: end, stop: end, disable: end },
    __call__: method((self, { args: [subject = null] }) => decorate(self, subject)),
  });
});

/** A context manager and decorator, as `mock.patch()` gives. It changes things only where a test is traced. */
export function override(dj: Django, how: Override): Instance {
  return OVERRIDE.create(overrideClass(dj), how);
}

/** The compiler reads these once. */
const FIXED_SETTINGS = /^(USE_TZ|TIME_ZONE|DATABASES|DATABASE_ROUTERS|AUTH_USER_MODEL|INSTALLED_APPS)$/;

export function overrideSettings(dj: Django, { keywords, unknownSpread }: Call): Instance {
  return override(dj, {
    coversSetUp: true,
    start(tracer) {
      const fixed = [...keywords.keys(), ...(unknownSpread ? ["each setting"] : [])].filter(
        (name) => FIXED_SETTINGS.test(name) || name.includes(" "),
      );
      tracer.decide(fixed.map((name) => assumed("settingKept", name)));
      const undos = Array.from(keywords, ([name, value]) => tracer.patches.set(dj.settings.assigned, name, value));
      return { value: null, undo: () => undos.forEach((undo) => undo()) };
    },
  });
}
