import { Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import type { UserFunction, Value } from "../objects/value";

/** How many of its own functions one call into a library may run. More is nearly always the work of a table, such as of countries. */
const MAX_CALLS = 300;

const costly = new WeakSet<UserFunction>();

/** The call into a library that is under way. */
let visit: { readonly entry: UserFunction; calls: number } | undefined;

export function isInstalledCode(path: string): boolean {
  return /\/(site|dist)-packages(\/|$)/.test(path);
}

export function packageOf(module: string): string {
  return module.split(".", 1).join("");
}

function refusal({ definition, closure }: UserFunction): Undecidable {
  return new Undecidable(`${definition.name}() of \`${packageOf(closure.module.name)}\` does too much to be followed`);
}

/** Runs a function. During a survey, a call into an installed package is given up once it proves costly. */
export function visiting(py: Interpreter, callee: UserFunction, run: () => Value): Value {
  const { module, source } = callee.closure;
  const isLibrary =
    py.survey !== undefined && isInstalledCode(source.path) && packageOf(module.name) !== py.survey.home;
  const outer = visit;
  const current = isLibrary ? (outer ?? { entry: callee, calls: 0 }) : undefined;
  if (current && (costly.has(current.entry) || ++current.calls > MAX_CALLS)) {
    costly.add(current.entry);
    throw refusal(current.entry);
  }
  visit = current;
  try {
    const result = run();
    if (current && costly.has(current.entry)) throw refusal(current.entry);
    return result;
  } finally {
    visit = outer;
  }
}
