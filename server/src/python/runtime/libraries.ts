import { type Raised, Undecidable } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import type { UserFunction, Value } from "../objects/value";
import type { Frame } from "./frame";

/** How many of its own functions one call into a library may run. More is nearly always the work of a table, such as of countries. */
const MAX_CALLS = 300;

/** The same where a function is traced: there, a library's own statements are part of the answer. */
const MAX_TRACED_CALLS = 5_000;

/** A package's, or Python's own. */
export function isInstalledCode(path: string): boolean {
  return /\/((site|dist)-packages|lib\/python\d\.\d+t?|Python\d+\/Lib)(\/|$)/.test(path);
}

export function packageOf(module: string): string {
  const dot = module.indexOf(".");
  return dot < 0 ? module : module.slice(0, dot);
}

/**
 * Whether an error that reaches a site's own code is likelier a flaw of the evaluator: it is a programmer's mistake, deep in a
 * package that isn't one of those that requests are tested with.
 */
export function isLikelyOurs({ type, span }: Raised, { py, source }: Frame): boolean {
  if (!py.modules.readsThrough || !span || !/^(Attribute|Type|Name)Error$/.test(type)) return false;
  const isTested = /-packages\/(django|rest_framework|django_filters)\//.test(span.file);
  return isInstalledCode(span.file) && !isTested && !isInstalledCode(source.path);
}

function refusal({ definition, closure }: UserFunction): Undecidable {
  return new Undecidable(`${definition.name}() of \`${packageOf(closure.module.name)}\` does too much to be followed`);
}

/** Runs a function. During a survey, a call into an installed package is given up once it proves costly. */
export function withLibraryLimit(py: Interpreter, callee: UserFunction, run: () => Value): Value {
  // A site is mostly its packages.
  if (py.modules.readsThrough) return run();
  const { module, source } = callee.closure;
  const { evaluation } = py;
  const { survey, tracer, libraryCall: outer } = evaluation;
  const isLibrary = survey !== undefined && isInstalledCode(source.path) && packageOf(module.name) !== survey.home;
  const current = isLibrary ? (outer ?? { entry: callee, calls: 0 }) : undefined;
  if (current && (evaluation.costly?.has(current.entry) || ++current.calls > (tracer ? MAX_TRACED_CALLS : MAX_CALLS))) {
    (evaluation.costly ??= new Set()).add(current.entry);
    throw refusal(current.entry);
  }
  evaluation.libraryCall = current;
  try {
    const result = run();
    if (current && evaluation.costly?.has(current.entry)) throw refusal(current.entry);
    return result;
  } finally {
    evaluation.libraryCall = outer;
  }
}
