import { Class, type SourceFile, type Outermost, Sequence, List, type Value } from "../../python";
import type { Django } from "../context";
import type { Session } from "../live/session";
import { classOf } from "../models/registry";
import { appsOf } from "../project/apps";
import { sendSignal } from "../utils/signals";
import { testClasses } from "./cases";
import { overridesOfClass, overridden } from "./overrides";

/** A method that a test runner calls. */
export interface TestMethod {
  readonly cls: Class;
  readonly name: string;
  /** The names in its class's `fixtures`. */
  readonly fixtures: readonly string[];
}

const CALLED = /^(test|setUp(Class|TestData)?$)/;

/** Undefined for any other function. */
export function testMethodOf(
  dj: Django,
  source: SourceFile,
  { owner, cls: statement }: Outermost,
): TestMethod | undefined {
  const { py } = dj;
  const name = owner?.definition.name ?? "";
  const cls = statement && CALLED.test(name) ? py.originalClass(statement, source) : undefined;
  if (!cls?.extends(testClasses(dj).unit)) return undefined;
  const stated = cls.lookup("fixtures");
  return {
    cls,
    name,
    fixtures: stated instanceof Sequence ? stated.items.filter((each) => typeof each === "string") : [],
  };
}

/** What `migrate` does after the migrations. */
function finishMigrating(dj: Django): void {
  const { py } = dj;
  const site = dj.schema.get("sites.site");
  if (site) {
    const row = { pk: dj.settings.get("SITE_ID") ?? 1n, domain: "example.com", name: "example.com" };
    py.callMethod(py.getAttribute(classOf(dj, site), "objects"), "create", [], new Map(Object.entries(row)));
  }
  for (const { name } of appsOf(dj).installed) py.modules.load(`${name}.management`);
  for (const { config } of appsOf(dj).installed) {
    const details = {
      app_config: config,
      using: "default",
      verbosity: 0n,
      interactive: false,
      plan: new List(),
      apps: py.importName("django.apps.apps"),
    };
    sendSignal(dj, "post_migrate", config, details);
  }
}

/** Runs a test's set-up, tells `ready`, and runs the test. Throws what they raise. */
export function runTest(dj: Django, session: Session, { cls, name }: TestMethod, ready: () => void): Value {
  const { py } = dj;
  const { whole, each } = overridesOfClass(cls);
  const step = (owner: Value, method: string, args: readonly Value[] = []): Value => {
    session.leave();
    if (method === name || (method === "setUpClass" && name === "setUpTestData")) ready();
    return py.callMethod(owner, method, args);
  };
  session.startsAfresh = true;
  finishMigrating(dj);
  if (cls.extends(testClasses(dj).rolledBack)) session.transactions.enterTest();
  return overridden(py, whole, () => {
    step(cls, "setUpClass");
    if (name === "setUpClass" || name === "setUpTestData") return null;
    const instance = py.call(cls, [name]);
    step(instance, "setUp");
    return name === "setUp" ? null : overridden(py, each, (passed) => step(instance, name, passed));
  });
}
