import {
  classMethod,
  fn,
  IDENTITY,
  List,
  method,
  nativeClass,
  NO_OP,
  NativeContextManager,
  type Call,
} from "../../python";
import { type Django, perProject } from "../context";
import { sessionOf } from "../live/session";
import { assertionMethods, whenTraced } from "./assertions";
import { installClocks } from "./clocks";
import { installMock } from "./mock";
import { overrideSettings } from "./overrides";

const NOTHING = method(() => null);

function captureCallbacks(call: Call): NativeContextManager {
  const { py } = call;
  return new NativeContextManager((body) => {
    const { callbacks = [] } = sessionOf(py)?.transactions ?? {};
    const [start, captured] = [callbacks.length, new List()];
    body(captured);
    // One that is run may add another.
    for (let at = start; at < callbacks.length; at++) {
      captured.change().items.push(callbacks[at]?.callback ?? null);
      if (py.isTrue(call.keywords.get("execute"))) callbacks[at]?.run();
    }
  });
}

export const testClasses = perProject((dj) => {
  const { py } = dj;
  const partial = { isPartial: true };
  const unit = nativeClass(
    "unittest.TestCase",
    [],
    {
      ...assertionMethods(),
      ...{ __init__: NOTHING, setUp: NOTHING, tearDown: NOTHING, addCleanup: NOTHING },
      ...{ setUpClass: classMethod(() => null), tearDownClass: classMethod(() => null), addClassCleanup: NO_OP },
      enterContext: whenTraced((_, { args: [manager = null] }) => py.callMethod(manager, "__enter__")),
    },
    partial,
  );
  const simple = nativeClass(
    "django.test.SimpleTestCase",
    [unit],
    { settings: whenTraced((_, call) => overrideSettings(dj, call)) },
    partial,
  );
  const committing = nativeClass("django.test.TransactionTestCase", [simple], {}, partial);
  const rolledBack = nativeClass(
    "django.test.TestCase",
    [committing],
    {
      setUpClass: classMethod((cls) => py.callMethod(cls, "setUpTestData")),
      setUpTestData: classMethod(() => null),
      captureOnCommitCallbacks: classMethod((_, call) => captureCallbacks(call)),
    },
    partial,
  );
  return { unit, simple, committing, rolledBack };
});

/** Parts of Django that keep away from the database, whatever they are given. */
const HARMLESS =
  /^django\.(urls|http|utils|conf|core\.(mail|signing|validators|exceptions|files\.(base|uploadedfile))|contrib\.auth\.hashers|shortcuts\.redirect|contrib\.humanize|templatetags|core\.checks|test\.(client\.)?(RequestFactory|(Async)?Client$))\b/;

export function installTesting(dj: Django): void {
  const keep = fn(() => IDENTITY);
  dj.define("unittest", () => ({
    TestCase: testClasses(dj).unit,
    skip: keep,
    skipIf: keep,
    skipUnless: keep,
    expectedFailure: IDENTITY,
  }));
  dj.define(["django.test", "django.test.testcases"], () => {
    const { simple, committing, rolledBack } = testClasses(dj);
    return {
      SimpleTestCase: simple,
      TransactionTestCase: committing,
      TestCase: rolledBack,
      skipIfDBFeature: keep,
      skipUnlessDBFeature: keep,
    };
  });
  dj.define(["django.test", "django.test.utils"], () => ({
    override_settings: fn((call) => overrideSettings(dj, call)),
    tag: keep,
  }));
  dj.extendHost({ isHarmless: (imported) => HARMLESS.test(imported) || undefined });
  installMock(dj);
  installClocks(dj);
}
