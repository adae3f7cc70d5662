import { type Assumptions, type Gap, type Module, type Place, Tracer } from "../../python";
import { type Django, perProject } from "../context";

/** A result that outlasts the request which first needed it, with all that was not certain on the way to it. */
export interface Lasting<Result> {
  readonly result: Result;
  readonly gaps: readonly Gap[];
  readonly assumptions: Assumptions;
}

/** A statement that could not be followed while a module was imported. */
export interface Mishap {
  readonly place: Place;
  readonly reason: string;
  /** It is there for its effect, so no unknown value shows that it failed. */
  readonly isSilent: boolean;
}

/** What a running site keeps between requests, beside its modules. */
export const siteOf = perProject(() => ({
  mishaps: new Array<Mishap>(),
  /** Whether one of its caches is outside its database. */
  hasLastingCache: false,
  hasDatabaseCache: false,
  /** The files that requests have looked for, such as templates. */
  opened: new Set<string>(),
  /** What is done to a module once it has run, by its name. */
  adapters: new Map<string, (module: Module) => void>(),
}));

export const mishapsOf = (dj: Django): readonly Mishap[] => siteOf(dj).mishaps;

/** Does work as a site does before a request: without a database, and so that its changes stay. */
export function lasting<Result>({ py }: Django, work: () => Result): Lasting<Result> {
  const tracer = Object.assign(new Tracer(), { startsAfresh: true });
  const result = py.isolated(() => {
    py.evaluation.tracer = tracer;
    return work();
  });
  return { result, gaps: tracer.gaps, assumptions: [...tracer.assumed] };
}

/** Gives the result to the request under way, which takes on its doubts. */
export function used<Result>({ py }: Django, { result, gaps, assumptions }: Lasting<Result>): Result {
  for (const { reason, mayWrite } of gaps) py.tracer?.skip(reason, mayWrite);
  py.tracer?.note(assumptions);
  return result;
}
